//! The text of Vivado's `report_utilization`.

use super::Report;
use crate::frontend::error::{Result, quoted};
use crate::frontend::source::Source;
use crate::model::{Resources, limits};

pub(super) fn read(source: &Source) -> Result<Report> {
    let rows = rows(source.text());
    // A label comes again in later tables, which break the same figure down.
    let used = |labels: &[&str], unit: f64| {
        let Some(row) = rows.iter().find(|row| labels.contains(&row.label)) else {
            return Err(source
                .file_error(format!("the utilization report has no row `{}`", labels[0]))
                .with_help("use the whole output of `report_utilization`, without `-hierarchical`"));
        };
        let amount = row.used.parse::<f64>().ok().map(|amount| (amount * unit).ceil());
        let amount = amount.filter(|amount| (0.0..=limits::RESOURCES as f64).contains(amount));
        amount.map(|amount| amount as u64).ok_or_else(|| {
            source.error(source.span_of(row.used), format!("{} is not an amount", quoted(row.used)))
        })
    };
    if let Some(row) = rows.iter().find(|row| row.label == "URAM" && row.used != "0") {
        return Err(
            source.error(source.span_of(row.label), "the module uses UltraRAM, which no device here has")
        );
    }
    let resources = Resources {
        luts: used(&["Slice LUTs", "CLB LUTs"], 1.0)?,
        lutram: used(&["LUT as Memory"], 1.0)?,
        ffs: used(&["Slice Registers", "CLB Registers"], 1.0)?,
        bram18: used(&["Block RAM Tile"], 2.0)?,
        dsp: used(&["DSPs"], 1.0)?,
    };
    Ok(Report { resources, cycles: Err("a utilization report has no latency") })
}

struct Row<'a> {
    label: &'a str,
    used: &'a str,
}

/// The rows of all tables of sites. Versions differ in their columns, so `Used` is found by its heading.
fn rows(text: &str) -> Vec<Row<'_>> {
    let mut rows = Vec::new();
    let mut used_column = None;
    for line in text.lines().map(str::trim).filter(|line| !line.starts_with('+')) {
        let Some(inside) = line.strip_prefix('|').and_then(|line| line.strip_suffix('|')) else {
            used_column = None;
            continue;
        };
        let mut cells = inside.split('|').map(str::trim);
        let label = cells.next().unwrap_or_default().trim_end_matches('*');
        if label == "Site Type" {
            used_column = cells.position(|heading| heading == "Used");
        } else if let Some(used) = used_column.and_then(|column| cells.nth(column)) {
            rows.push(Row { label, used });
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::super::read_text;
    use super::*;

    const REPORT: &str = "\
+-----------------+--------+------+
|    Site Type    | Parent | Used |
+-----------------+--------+------+
| Slice LUTs*     |      7 | 1210 |
|   LUT as Memory |      7 |   64 |
| Slice Registers |      7 |  900 |
+-----------------+--------+------+

| Site Type       | Used | Fixed |
| Slice Registers |    1 |     0 |
| Block RAM Tile  |  2.5 |     0 |
| DSPs            |   12 |     0 |
";

    #[test]
    fn columns_are_found_by_heading_and_the_first_row_of_a_label_counts() {
        let report = read_text(REPORT).unwrap();
        assert_eq!(report.resources, Resources { luts: 1210, lutram: 64, ffs: 900, bram18: 5, dsp: 12 });
        assert!(report.cycles.is_err());
    }

    #[test]
    fn a_cut_or_damaged_report_is_refused() {
        let cut = &REPORT[..REPORT.find("12 |     0").unwrap() + 1];
        assert!(read_text(cut).unwrap_err().message().contains("no row `DSPs`"));
        for bad in ["-3", "NaN", "1e30", "many"] {
            assert_eq!(read_text(&REPORT.replace("1210", bad)).unwrap_err().line(), Some(4));
        }
    }
}
