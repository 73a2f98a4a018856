use super::*;
use crate::date::Order;
use crate::table::Column;
use crate::unit::Meaning;
use crate::{assert_refused, fixture};

fn read(text: &str) -> Result<Curve> {
    Curve::read(&fixture(text), &CurveOptions::default())
}

#[test]
fn linear_between_points_with_steps_and_flat_ends() {
    let curve = read("0,1\n2,2\n2,5\n4,1\n").unwrap();
    assert_eq!(curve, read("4,1\n2,5\n2,2\n0,1\n").unwrap());
    assert_eq!(curve.range(), [0.0, 4.0]);
    assert_eq!([-1.0, 0.0, 1.0, 3.0, 9.0].map(|x| curve.at(x, x)), [1.0, 1.0, 1.5, 3.0, 1.0]);
    assert_eq!([curve.at(2.0, 2.0 - 1e-9), curve.at(2.0, 2.0 + 1e-9)], [2.0, 5.0]);
    assert_eq!(curve.at(2.0_f64.next_down(), 2.0 + 1e-9), 5.0);
}

#[test]
fn obvious_names_choose_the_columns() {
    for text in ["bed,x\n5,0\n6,1", "id,Z (m),X\n8,5,0\n9,6,1", "Bed profile\n0 5\n1 6"] {
        assert_eq!(read(text).unwrap().points(), [[0.0, 5.0], [1.0, 6.0]], "{text}");
    }
    for text in ["0,5,7\n1,6,8", "t,g1,g2\n0,5,7\n1,6,8", "x,y,z\n0,5,7\n1,6,8"] {
        assert_refused(read(text), "with `column`");
    }
    let remarked = read("time_h,rain_mm,Remarks\n0,5,dry\n1,6,\n").unwrap();
    assert_eq!(remarked.points().last().map(|it| it[0]), Some(3600.0));
    assert_refused(read("id,place,bed\n0,5,7\n1,6,8"), "with `x_column`");
    assert_refused(read("x (leagues),bed\n0,5\n1,6"), "column 1 is in \"leagues\"");
}

#[test]
fn a_named_column_is_read_against_time() {
    let file = fixture("Run 3 of the flume\nTime  G1_M  G2_M\n\n0 5 7\n1 6 8");
    for column in [Column::Name("g2_m".into()), Column::Number(3)] {
        let options = CurveOptions { value: Some(column), ..Default::default() };
        assert_eq!(Curve::read(&file, &options).unwrap().points(), [[0.0, 7.0], [1.0, 8.0]]);
    }
}

#[test]
fn rows_that_make_no_function_are_refused() {
    assert_refused(read("0,1\n2,1\n1,1\n3,1"), ":3: 1 after 2 is out of order");
    assert_refused(read("0,1\n1,1\n1,2\n1,3"), ":4: a third value at 1");
    assert_refused(read("0,1"), "at least two");
    assert_refused(read("0\n1\n"), "two columns");
    assert_refused(read("x,z\nNaN,1\n1,2\n2,3"), ":2: column 1");
}

#[test]
fn a_number_is_missing_only_when_declared_so() {
    let file = fixture("0,1\n1,-9999\n2,3");
    let mut options = CurveOptions::default();
    assert_eq!(Curve::read(&file, &options).unwrap().at(1.0, 1.0), -9999.0);
    options.missing = Some(-9999.0);
    assert_refused(Curve::read(&file, &options), ":2: the value at 1 is missing");
    options.fill = Some(7.0);
    assert_eq!(Curve::read(&file, &options).unwrap().at(1.0, 1.0), 7.0);
    assert_refused(read("0,1\n1,\n2,3"), ":2: the value at 1 is missing");
}

fn levels() -> CurveOptions {
    CurveOptions {
        is_over_time: true,
        meaning: Meaning::of(Quantity::Elevation),
        ..Default::default()
    }
}

fn series(text: &str, options: &CurveOptions) -> Result<Curve> {
    Curve::read(&fixture(text), options)
}

#[test]
fn a_stated_unit_is_converted_wherever_it_stands() {
    for text in [
        "time (hour),level (cm NAP)\n0,50\n2,150",
        "hours,level_mm\n0,500\n2,1500",
        "time,level\nmin,cm\n0,50\n120,150",
        "time level\n[min] [cm]\n0 50\n120 150",
        "time (min) level (cm NAP)\n0 50\n120 150",
        "time min level cm\n0 50\n120 150",
        "time_h;level_cm\n0,50\n2,150",
        "time,level_cm\nmin,\n0,50\n120,150",
        "hours,level\n,cm\n0,50\n2,150",
        "# Units: cm\nt/h,level\n0,50\n2,150",
    ] {
        let curve = series(text, &levels()).unwrap();
        assert_eq!(curve.points(), [[0.0, 0.5], [7200.0, 1.5]], "{text}");
        assert_eq!(curve.notes().len(), 2, "{text}");
    }
    assert_refused(series("t,level (cubits)\n0,1\n1,2", &levels()), "\"cubits\" of the values is");
    assert_refused(series("t,level (m/s)\n0,1\n1,2", &levels()), "cannot be converted to metres");
    assert_refused(series("date,level\n45418,1\n45419,2", &levels()), "count of days");
    assert_refused(series("p,r,level\n0,0,1\n1,1,2", &levels()), "`time_column`");
}

#[test]
fn dated_records_of_every_shape_give_the_same_curve() {
    for text in [
        "time,level\n2023-11-25T22:00:00Z,0.5\n2023-11-26T00:00:00Z,1.5",
        "2023-11-25 22:00 0,5\n2023-11-26 00:00 1,5",
        "time level(cm)\n2023-11-25 22:00 50\n2023-11-26 00:00 150",
        "Date Time, Water Level, Sigma, Quality \n2023-11-25 22:00,0.5,0.1,v\n2023-11-26 00:00,1.5,0.1,v",
        "\"Date\",\"Time (GMT)\",\"Preliminary (m)\",\"Verified (m)\"\n\
         \"2023/11/25\",\"22:00\",\"-\",\"0.5\"\n\"2023/11/26\",\"00:00\",\"-\",\"1.5\"",
        "Number,7\nLatitude,50.1\nTime_zone,AST\nLevels\nObs_date,SLEV(metres)\n\
         2023/11/25 18:00,0.5,\n2023/11/25 20:00,1.5,",
        "Datum;Pegel [cm]\n25.11.2023 23:00 MEZ;50\n26.11.2023 01:00 MEZ;150",
        "time,level\n11/25/2023 10:00 PM,0.5\n11/26/2023 12:00 AM,1.5",
        "time,level\n202311252200,0.5\n202311260000,1.5",
        "#YY MM DD hh mm ss T HEIGHT\n#yr mo dy hr mn s - m\n\
         2023 11 26 00 00 00 1 1.5\n2023 11 25 22 00 00 1 0.5",
        "Level（cm）,Time,Date\n50,22:00,2023-11-25\n150,00:00,2023-11-26",
        "day,month,year,hour,level\n25,11,2023,22,0.5\n26,11,2023,0,1.5",
        "hours since 2023-11-25 22:00,level\n0,0.5\n2,1.5",
        "Hours Since 2023-11-25 23:00 (CET),flag,level\n0,1,0.5\n2,1,1.5",
        "time (minutes AFTER 25.11.2023 22:00),level\n0,0.5\n120,1.5",
        "time_since_2023-11-25T22:00Z_h,level\n0,0.5\n2,1.5",
        "time,level\nhours since 2023-11-25 22:00,m\n0,0.5\n2,1.5",
        "lat,timezone\n1.5,Europe/Berlin\n\ntime,level\n2023-11-25T23:00,0.5\n2023-11-26T01:00,1.5",
        "yy,mm,dd,hh,level\n23,11,25,22,0.5\n23,11,26,0,1.5",
    ] {
        let curve = series(text, &levels()).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(curve.points(), [[0.0, 0.5], [7200.0, 1.5]], "{text}");
        assert_eq!(curve.dating().unwrap().origin.to_string(), "2023-11-25T22:00:00Z", "{text}");
    }
}

#[test]
fn a_record_runs_on_when_the_clocks_are_put_back() {
    let usgs = "# A river\nagency_cd\tsite_no\tdatetime\ttz_cd\t7_00065\t7_00065_cd\n5s\t15s\t20d\t6s\t14n\t10s\n\
                USGS\t20010101\t2023-11-05 01:30\tEDT\t10\tA\nUSGS\t20010101\t2023-11-05 01:00\tEST\t20\tA\n";
    assert_eq!(series(usgs, &levels()).unwrap().points(), [[0.0, 3.048], [1800.0, 6.096]]);

    let rows = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"];
    let local: String = rows.iter().map(|time| format!("2023-10-29 {time},1\n")).collect();
    assert_refused(series(&local, &levels()), "give their `zone`");
    let options = CurveOptions { zone: "Europe/Copenhagen".parse().ok(), ..levels() };
    assert_eq!(series(&local, &options).unwrap().range(), [0.0, 9000.0]);
}

#[test]
fn day_and_month_are_never_guessed() {
    let text = "01/02/2024,1\n01/03/2024,2";
    assert_refused(series(text, &levels()), "give date_order");
    for (order, days) in [(Order::DayFirst, 29.0), (Order::MonthFirst, 1.0)] {
        let curve = series(text, &CurveOptions { date_order: Some(order), ..levels() }).unwrap();
        assert_eq!(curve.range(), [0.0, days * 86_400.0]);
    }
    assert_refused(
        series("13/02/2024,1\n14/02/2024,2\n02/15/2024,3", &levels()),
        ":3: there is no",
    );
}

#[test]
fn a_spoilt_date_is_named_wherever_it_stands() {
    for place in 0..3 {
        let mut rows = ["2024-01-01 00:00,1", "2024-01-01 01:00,2", "2024-01-01 02:00,3"];
        rows[place] = "2024-01-01 0o:00,7";
        assert!(series(&format!("time,level\n{}", rows.join("\n")), &levels()).is_err(), "{place}");
    }
}

#[test]
fn an_origin_is_read_or_refused() {
    let counted =
        |origin, options| series(&format!("days since {origin},level\n0,1\n1,2"), options);
    let (plain, ordered) =
        (levels(), CurveOptions { date_order: Some(Order::DayFirst), ..levels() });
    for origin in ["01/02/2024", "2024-13-01", "1970", "2024-05-06 12:00 XYZ"] {
        assert_refused(counted(origin, &plain), "no certain date");
    }
    let origin = counted("01/02/2024", &ordered).unwrap().dating().unwrap().origin;
    assert_eq!(origin.to_string(), "2024-02-01T00:00:00Z");
    assert!(counted("the breach", &plain).unwrap().notes()[1].contains("no date"));
}

#[test]
fn an_option_that_cannot_be_applied_is_refused() {
    let zoned = CurveOptions { zone: "Europe/Oslo".parse().ok(), ..levels() };
    let ordered = CurveOptions { date_order: Some(Order::DayFirst), ..levels() };
    assert_refused(series("0,1\n1,2", &zoned), "remove `zone`");
    assert_refused(series("0,1\n1,2", &ordered), "remove `date_order`");
    assert_refused(series("2024-01-02,1\n2024-01-03,2", &ordered), "`date_order`");
    assert_refused(series("2024-01-02T00:00Z,1\n2024-01-03T00:00Z,2", &zoned), "`zone`");
    assert!(series("2024-01-02T00:00+01,1\n2024-01-03T00:00+01,2", &zoned).is_ok());
    assert_refused(series("time (IST),level\n2024-01-02,1\n2024-01-03,2", &levels()), "\"IST\"");
}

#[test]
fn a_title_may_state_the_marker_of_missing_values() {
    for title in ["# missing value: -999", "NODATA_value -999", "Missing,-999"] {
        let text = format!("{title}\nt,level\n0,1\n1,-999\n2,3");
        assert_refused(series(&text, &levels()), ":4: the value at 1 is missing");
    }
}
