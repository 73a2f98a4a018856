use super::*;
use crate::assert_refused;

fn column(text: &str, column: Column) -> Result<Vec<f64>> {
    let table = Table::parse(Path::new("t.csv"), text)?;
    Ok(table.numbers(table.find(&column)?)?.to_vec())
}

fn bed(text: &str) -> Result<Vec<f64>> {
    column(text, Column::Name("bed".into()))
}

#[test]
fn every_dialect_gives_the_same_column() {
    for text in [
        "x,bed\n0,1.5\n2.5,-2",
        "X , BED ,\n0, 1.5,\n,,\n\n2.5,\t-2,\n,,\n",
        "x;Bed (m)\n0;1,5\n2,5;-2\n",
        "sep=;\nx;bed\n0;1.5\n2.5;-2\n",
        "x\tbed\n0\t1,5\n2,5\t-2\n",
        "x bed\n0 1,5\n2,5 -2\n",
        "x\tbed\n0\t\t1.5\n2.5\t\t-2\n",
        "x (m) bed (m)\n------\n 0   1.5 # weir\n# moved\n2.5  -2\n",
        "\"x\",\"bed\"\n\"0\",\"1,5\"\n\"2,5\",\"-2\"\n",
        "# x bed\n0 1.5\n2.5 -2\n",
        "Station,17\nDate,2020-01-01\n\nx,bed\nm,m\n0,1.5\n2.5,-2\n",
        "20 s of data, 3 to 5\n\nPlace A     bed\n  \n0\t1.5\n2.5\t-2\n",
        "note,x,bed\n\"left, #1\",0,1.5\n,2.5,-2\n",
        "x, note, bed\n0,  \"a, \"\"b\"\"\" , 1.5\n2.5, 12\" pipe, -2\n",
        "x,bed,note\n0,1.5,old weir\n2.5,-2,\n",
    ] {
        assert_eq!(bed(text).unwrap(), [1.5, -2.0], "{text}");
    }
}

#[test]
fn a_broken_row_is_named_wherever_it_stands() {
    for broken in ["1,none", "1,#DIV/0!", "1", "1,2,5", "1m,2m", "1;2", "1,inf"] {
        for place in 0..=3 {
            let mut rows = vec!["0,1", "2,3", "4,5"];
            rows.insert(place, broken);
            let text = format!("x,bed\n{}", rows.join("\n"));
            assert_refused(bed(&text), &format!("t.csv:{}: ", place + 2));
        }
    }
    assert_refused(column("0,1\n#REF!,2\n3,4", Column::Number(1)), "t.csv:2: ");
    assert_refused(bed("x,bed\n0,1\nsecond survey\n3,4"), "t.csv:3: ");
}

#[test]
fn possible_thousands_separators_are_refused() {
    assert_refused(bed("x\tbed\n0\t1,234\n1\t2\n"), "decimals or thousands");
    assert_refused(bed("x;bed\n0,5;1.234\n1;2\n"), "1.234 on line 2 has a point");
    assert_refused(bed("x,bed\n0,\"1,234.5\"\n1,\"2,345\"\n"), "thousands separators");
    assert_eq!(bed("x,bed\n0,\"1,234.5\"\n1,2.5\n").unwrap(), [1234.5, 2.5]);
    assert_eq!(bed("x;bed\n0;1,234\n1;2\n").unwrap(), [1.234, 2.0]);
}

#[test]
fn an_empty_cell_does_not_shift_its_neighbours() {
    let values = bed("x\tbed\tq\n0\t\t7\n1\t2\t8\n2\t3\t9\n").unwrap();
    assert!(values[0].is_nan());
    assert_eq!(values[1..], [2.0, 3.0]);
}

#[test]
fn a_wrong_choice_lists_the_columns() {
    assert_refused(bed("x,z\n0,1\n"), r#"no column is named "bed"; the columns are 1 "x", 2 "z""#);
    assert_refused(bed("Bed,BED\n0,1\n"), "several columns");
    assert_refused(column("0,1\n", Column::Number(0)), "no column 0");
    assert_refused(column("0,1\n", Column::Number(3)), "no column 3");
    assert_refused(bed("x,bed\n"), "no rows of numbers");
}

#[test]
fn a_row_among_names_is_refused_wherever_it_stands() {
    for broken in
        ["barn,1,2,brick, old", "barn, old,1,2,brick", "barn;1;2;", "barn,?,?,", "barn,1m,2m,a,b"]
    {
        for place in 0..=3 {
            let mut rows = vec!["a,0,1,", "b,2,3,", "c,4,5,"];
            rows.insert(place, broken);
            let text = format!("name,x,bed,remark\n{}", rows.join("\n"));
            assert_refused(bed(&text), &format!("t.csv:{}: ", place + 2));
        }
    }
    assert_refused(bed("name x bed\nOld mill race 0 1\na 2 3\nb 4 5"), "t.csv:2: ");
    assert_refused(bed("x,bed\n0,1,5\nsecond survey\n2,3\n4,5"), "t.csv:2: ");
    assert_refused(bed("x,bed\n0,1,5\nx,bed\n2,3\n4,5"), "t.csv:2: ");
}

#[test]
fn a_first_row_with_gaps_is_a_row() {
    assert_eq!(
        bed("name,a,b,c,d,bed\np,,,,,7\nq,1,2,3,4,8\nr,1,2,3,4,9").unwrap(),
        [7.0, 8.0, 9.0]
    );
    assert_eq!(bed("name,x,bed\np,,\nq,1,8\nr,2,9").unwrap().len(), 3);
}

#[test]
fn lines_that_are_not_read_are_noted() {
    let notes = |text| Table::parse(Path::new("t.csv"), text).unwrap().notes().to_vec();
    assert_eq!(notes("Survey\nx,bed\n0,1\n2,3"), ["line 1 is passed over as a title"]);
    assert_eq!(
        notes("251\nSurvey\n\nx,bed\n0,1\n2,3"),
        ["2 lines from 1 to 2 are passed over as titles"]
    );
    assert_eq!(
        notes("x,bed\n0,1\n#12,7\n2,3"),
        ["line 3 is a comment, although it looks like a row"]
    );
    assert!(
        notes("sep=,\n# Survey 7 of 2020\nUnits: cm\nx,bed\n0,1\n\n2,3 # 2 readings").is_empty()
    );
}

#[test]
fn a_number_sign_in_a_name_begins_no_comment() {
    for name in ["Gauge #3", "Gauge # 3", "Gauge #A", "Gauge 1 #3"] {
        assert_eq!(bed(&format!("Site #,x,bed\n{name},0,1\nb,2,3")).unwrap(), [1.0, 3.0], "{name}");
    }
}

#[test]
fn what_spreadsheets_add_is_understood() {
    for text in [
        "note,x,\"bed\n(m)\"\n\"two\nlines\",0,1\n\"a \"\"b\"\"\n\nc\",2,3",
        "x,bed,note\n0,1,\"a\n2,3,b\"",
        "x,bed,note\n0,1,12\" pipe\n2,3,6\" pipe",
        "x,bed\n0,1\n2,3\nTotal,4\n\n",
    ] {
        assert_eq!(bed(text).unwrap(), [1.0, 3.0], "{text}");
    }
    assert_refused(bed("note,x,bed\n\"a\nb\",0,1\nc,2,deep\nd,3,4"), "t.csv:4: ");
    assert_refused(bed("note,x,bed\na,0,1\n\"b,1,2\nc,2,3"), "t.csv:3: a quoted cell");
    for gap in ["NA", "n/a", "#N/A", "NULL", "-"] {
        let values = bed(&format!("x,bed\n0,{gap}\n1,2\n2,3")).unwrap();
        assert!(values.len() == 3 && values[0].is_nan(), "{gap}");
    }
}
