//! Data in CSV, as a table of the model and as a data file.

use crate::gathered;

const DECLARATIONS: &str = "set FOOD; param unit_cost{FOOD}; param most{FOOD} default Infinity;";
const PROBLEM: &str = "var x{f in FOOD} <= most[f]; minimize cost: sum{f in FOOD} unit_cost[f] * x[f];";
const WANTED: &str = "1200.5 x[Rye, dark] + 0.25 x[oats]; x[oats] <= 3";

/// The results of reading a sheet in both ways.
fn read(sheet: &str) -> [(Option<String>, Vec<String>); 3] {
    let tables = [
        "",
        "table t IN \"CSV\" \"d.csv\": FOOD <- [food], unit_cost, most ~ most;",
        "table t IN 'amplcsv' 'd.csv': FOOD <- [f ~ food], unit_cost IN, most, x OUT; read table t;",
    ];
    tables.map(|table| {
        let model = format!("{DECLARATIONS} {table} {PROBLEM}");
        gathered(&[("a.mod", &model), ("d.csv", sheet)], usize::from(table.is_empty()))
    })
}

#[test]
fn sheets_are_read_as_spreadsheets_save_them() {
    let sheets = [
        "food,unit_cost,most\n\"Rye, dark\",1200.5,\noats,0.25,3\n",
        "\u{feff}Food;Unit cost;MOST\r\nRye, dark;1200,5;\r\noats;0,25;3",
        "sep=;\nPrices; 2026;\n;;\n\nfood;unit_cost;most;\nRye, dark;1.200,5;;\n;;;\noats;2,5E-1;3;\n",
        "\"food\",\"most\",\"unit_cost\"\r\"Rye, dark\",\"\",\"1,200.50\"\r\"oats\",\"3\",\".25\"\r",
        "food\tunit_cost\tmost\nRye, dark\t1\u{a0}200,5\t\n oats \t 0,25 \t3\n",
        "Most\nfood,unit_cost,most\n\"Rye, dark\",\"1200,5\",\noats,\"0,25\",3\n",
    ];
    for sheet in sheets {
        for result in read(sheet) {
            assert_eq!(result, (Some(WANTED.to_owned()), Vec::new()), "{sheet:?}");
        }
    }
}

#[test]
fn a_mistake_is_named_with_its_row_and_column() {
    let cases = [
        ("food,unit_cost,most\n\nrye,5%,1\n", "d.csv:3", "not `5%` (row 3, column 2)"),
        ("food,unit_cost,most\nrye,1,5,1\n", "d.csv:2", "only 3 columns (row 2, column 4)"),
        (
            "food,unit_cost,most\r\nrye,1,1\r\noats,1\r\n",
            "d.csv:3",
            "ends early: the header has 3 columns (row 3, column 2)",
        ),
        ("food,unit_cost,most\n,1,1\n", "d.csv:2", "a subscript is needed (row 2, column 1)"),
        ("food,unit_cost,most\n\"rye,1,1\n", "d.csv:2", "never closed (row 2, column 1)"),
        ("food,unit_cost,most\nrye,1,1\nrye,2,2\n", "d.csv:3", "twice (row 3, column"),
    ];
    for (sheet, place, words) in cases {
        for (problem, findings) in read(sheet) {
            let is_right =
                findings.len() == 1 && findings[0].starts_with(place) && findings[0].contains(words);
            assert!(problem.is_none() && is_right, "{sheet:?}: {findings:?}");
        }
    }
}

#[test]
fn a_misspelt_header_and_a_number_with_two_readings_are_reported() {
    let [as_file, as_table, _] = read("food,unit_cost,mots\nrye,1,1\n");
    assert!(as_file.1[0].contains("formula-passed-over: `mots`"), "{as_file:?}");
    assert!(as_table.0.is_none() && as_table.1[0].contains("no column `most`"), "{as_table:?}");
    let [(problem, warnings), ..] = read("food,unit_cost,most\nrye,\"1,250\",\n");
    assert!(problem.unwrap() == "1250 x[rye]" && warnings[0].contains("formula-ambiguous"), "{warnings:?}");
    assert_eq!(
        read("food;unit_cost;most\nrye;1.250;0,5\n")[0],
        (Some("1250 x[rye]; x[rye] <= 0.5".to_owned()), Vec::new())
    );
}

#[test]
fn key_columns_are_matched_by_name_and_give_the_sets_that_lack_data() {
    let model =
        "param T; set N; set M; set A within N cross N; param c{A}; param d{n in N, t in 1..T} default 0;
        var x{A}; minimize f: sum{(i,j) in A} (c[i,j] + d[j,T] + card(N) + card(M)) * x[i,j];";
    let files = [
        ("a.mod", model),
        ("arcs.csv", "from,to,c\na,b,10\nb,c,20\n"),
        ("demand.csv", "t,node,d\n2,c,100\n"),
        ("size.CSV", "T\n2\n"),
        ("m.csv", "M\nu\nv\n"),
    ];
    assert_eq!(gathered(&files, 4), (Some("15 x[a,b] + 125 x[b,c]".to_owned()), Vec::new()));
}

#[test]
fn a_row_of_totals_is_reported() {
    for (_, warnings) in read("food,unit_cost,most\nrye,1,1\nTotal,1,1\n") {
        assert_eq!(warnings, ["d.csv:3 formula-ambiguous: `Total` is read as a member (row 3, column 1)"]);
    }
}
