<profile>
<PerformanceEstimates><SummaryOfOverallLatency>
<Worst-caseLatency>5200</Worst-caseLatency>
</SummaryOfOverallLatency></PerformanceEstimates>
<AreaEstimates><Resources>
<BRAM_18K>4</BRAM_18K><DSP>12</DSP><FF>900</FF><LUT>1200</LUT><URAM>0</URAM>
</Resources></AreaEstimates>
</profile>
