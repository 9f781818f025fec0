use crate::frontend::graph::{Format, assert_refused, outline};

#[track_caller]
fn assert_reads(statements: &str, expected: &str) {
    let (graph, _) = outline(Format::Dot, &format!("digraph {{\n{statements}\n}}"), true).unwrap();
    assert_eq!(graph, expected);
}

#[test]
fn chains_and_groups() {
    assert_reads("a -> b -> c; d", "a b c d | a>b b>c");
    assert_reads("a -> {b c} -> d", "a b c d | a>b a>c b>d c>d");
    assert_reads("a, b -> c, d", "a b c d | a>c a>d b>c b>d");
    assert_reads("a -> subgraph s { b -> { c } }", "a b c | b>c a>b a>c");
    assert_reads("a -> {} -> b; {c c} -> a", "a b c | c>a");
    assert_reads("a:out:s -> b:\"in 1\" -> c:n", "a b c | a>b b>c");
}

#[test]
fn a_subgraph_keeps_its_members_and_defaults_under_the_same_parent() {
    assert_reads("subgraph s {a} subgraph s {b} c -> subgraph s {}", "a b c | c>a c>b");
    assert_reads("subgraph s {a} { c -> subgraph s {b} }", "a c b | c>b");
    assert_reads("subgraph s {node [op=x]} node [op=y, type=z] subgraph s {a}", "a(x,z) |");
}

#[test]
fn defaults_hold_in_their_scope_for_nodes_that_are_new() {
    assert_reads("a; node [op=x]; a; b; { node [op=y]; b; c { d } } e", "a b(x) c(y) d(y) e(x) |");
    assert_reads("node [op=x, cycles=2]; a [op=\"\"]; b [cycles=\"\"][op=y]", "a=2 b(y) |");
    assert_reads("a -> b [op=x]; {c} [op=x]; d, e [op=y]", "a b c d(y) e(y) | a>b");
}

#[test]
fn every_form_of_name() {
    assert_reads("größe -> 2.; \"größe\"; -1.5->.5; 2.->_x", "größe 2. -1.5 .5 _x | größe>2. -1.5>.5 2.>_x");
    assert_reads(r#""a \"b\"" "c\\" "d\é""#, r#"a "b" c\\ d\é |"#);
    assert_reads("\"a\" + /* */ \"b\" -> \"c\\\nd\"; ab; <cd>", "ab cd | ab>cd");
    assert_reads("<<b>x</b>> \"node\" nodes \"//\"", "<b>x</b> node nodes // |");
}

#[test]
fn comments_keywords_and_graph_attributes() {
    let text =
        "# 1 \"x\"\n/* a */ STRICT DiGraph \"g\" { // b\n rank=same GRAPH [a=b;] NODE [] SubGraph {a} # c\n}";
    assert_eq!(outline(Format::Dot, text, true).unwrap().0, "a |");
}

#[test]
fn operations_come_in_a_fixed_order_and_drawing_attributes_do_not_count() {
    assert_reads("a [type=5 label=4 opcode=3, op=2; module=1, width=0.7, height=x]", "a(1,2,3,4,5) |");
    assert_reads(
        r#"node [label="\N"] a; b [label=" mul\l"]; c [label=<<B>&lt;</B><BR/>x>]"#,
        "a b(mul) c(< x) |",
    );
}

#[test]
fn loop_carried_edges_are_left_out_with_a_note() {
    let text =
        "digraph { a -> b [distance=0]; b -> a [distance=1]; { edge [loop_carried=true] a -> a } b -> c }";
    let (graph, notes) = outline(Format::Dot, text, true).unwrap();
    assert_eq!(graph, "a b c | a>b b>c");
    assert_eq!(notes, ["loop-carried edges are left out: `b -> a`, `a -> a`"]);
}

#[test]
fn only_a_strict_graph_merges_parallel_edges() {
    let text = "digraph { a -> b; a -> b [distance=1] }";
    assert_eq!(outline(Format::Dot, text, true).unwrap().0, "a b | a>b");
    assert_eq!(outline(Format::Dot, &format!("strict {text}"), true).unwrap().0, "a b |");
}

#[test]
fn edges_that_look_different_are_kept_with_a_note() {
    let (graph, notes) = outline(Format::Dot, "digraph { a -> b [dir=back] }", true).unwrap();
    assert!(graph == "a b | a>b" && notes[0].ends_with("`dir` or `style`: `a -> b`"));
}

#[test]
fn faults_are_named_at_their_line() {
    for (text, line, cause) in [
        ("\ngraph { a -- b }", 2, "the graph is undirected"),
        ("digraph {\na -- b }", 2, "this edge is undirected"),
        ("digraph {\na -> }", 2, "expected a node or a subgraph after `->`, not `}`"),
        ("digraph {\n{ a }\nb", 1, "`{` is never closed"),
        ("digraph {\na [op=x\n", 2, "but the file ends"),
        ("digraph {\n\"a }\\", 2, "string never ends"),
        ("digraph {\n<a<b> }", 2, "string never ends"),
        ("digraph {\n/*/ }", 2, "comment never ends"),
        ("digraph {\n\"a\" + b }", 2, "after `+`"),
        ("digraph {\n2nd }", 2, "neither a number nor a name"),
        ("digraph {\na - b }", 2, "unexpected `-`"),
        ("digraph {\na\u{a0}b }", 2, "unexpected `\\u{a0}`"),
        ("digraph {\n“a” }", 2, "typographic quote"),
        ("digraph {\nnode -> a }", 2, "`node` is a keyword"),
        ("digraph {\na -> edge }", 2, "needs double quotes"),
        ("digraph {\na [cycles=1.5] }", 2, "`cycles` must be a whole number"),
        ("digraph {\na -> b [distance=-1] }", 2, "`distance` must be a whole number"),
        ("digraph {a}\ndigraph {b}", 2, "a second graph"),
        ("digraph {}", 0, "no nodes"),
    ] {
        assert_refused(Format::Dot, text, line, cause);
    }
}

#[test]
fn the_limits_are_enforced() {
    let group = |size: usize| (0..size).map(|node| format!("{node} ")).collect::<String>();
    let refused = |body: String, cause| assert_refused(Format::Dot, &format!("digraph {{{body}}}"), 1, cause);
    refused(format!("{{{0}}} -> {{{0}}}", group(10_000)), "limit of 2000000 dependencies");
    refused(group(20_001), "limit of 20000 tasks");
    refused("{".repeat(100_000), "100 levels of nesting");
    refused("a -> {".repeat(100_000), "100 levels of nesting");
    assert_reads(&format!("{}a{}", "{".repeat(100), "}".repeat(100)), "a |");
}
