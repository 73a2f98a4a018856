use serde_json::json;

use super::Document;

fn parse(text: &str) -> Document {
    Document::parse(text, "a.toml", None).unwrap()
}

fn layered(text: &str, argument: &str) -> serde_json::Value {
    let mut document = parse(text);
    document.set(argument).unwrap();
    document.to_json()
}

#[test]
fn arguments_are_toml_or_bare() {
    for (text, expected) in [
        ("4", json!(4)),
        ("50,20", json!([50, 20])),
        ("roe", json!("roe")),
        ("1 + 2", json!("1 + 2")),
        ("max(0, x) == 1", json!("max(0, x) == 1")),
        ("[0, 2*pi]", json!([0, "2*pi"])),
        ("{ kind = 'level', value = 2.5 }", json!({"kind": "level", "value": 2.5})),
    ] {
        assert_eq!(layered("", &format!("a.b={text}")), json!({"a": {"b": expected}}));
    }
    for bad in ["a", "a=", "=1", "a..b=1", "a={kind=level}"] {
        assert!(parse("").set(bad).unwrap_err().to_string().starts_with("--set"), "{bad}");
    }
}

#[test]
fn overrides_displace_what_they_contradict() {
    for (text, argument, expected) in [
        ("Time.End = 1", "time.end=2", json!({"Time": {"End": 2}})),
        ("s = {kind='a', n=1}", "s.kind=b", json!({"s": {"kind": "b", "n": 1}})),
        ("constants.H = 1", "constants.h=2", json!({"constants": {"H": 1, "h": 2}})),
        ("initial = {depth=1, u=1}", "initial.hu=2", json!({"initial": {"depth": 1, "hu": 2}})),
        ("top = {kind='level', value=1}", "top.kind=wall", json!({"top": {"kind": "wall"}})),
        (
            "top = {kind='wave', value=1}",
            "top.file=f",
            json!({"top": {"kind": "wave", "file": "f"}}),
        ),
        (
            "top = {kind='wave', file='f'}",
            "top.value=1",
            json!({"top": {"kind": "wave", "value": 1}}),
        ),
        ("b = {file='e', scale=2}", "b.file=f", json!({"b": {"file": "f"}})),
        ("b = {file='e', scale=2}", "b.scale=3", json!({"b": {"file": "e", "scale": 3}})),
    ] {
        assert_eq!(layered(text, argument), expected);
    }
}

#[test]
fn values_keep_their_origin_through_layers() {
    let mut document = parse("\n[t]\na = 1\nb = 2\nc = 3");
    let other = Document::parse("\nt.b = 'x'", "b.toml", Some("there".as_ref())).unwrap();
    document.merge(&other);
    document.set("t.c=4").unwrap();
    let table = document.table(&["t"]).unwrap().table("t", &["a", "b", "c", "d"]).unwrap();
    let places = ["a", "b", "c"].map(|key| table.need(key).unwrap().place().to_string());
    assert_eq!(places, ["a.toml:3", "b.toml:2", "--set t.c=4"]);
    assert_eq!(table.need("b").unwrap().place().folder(), Some("there".as_ref()));
    assert_eq!(table.deserialize::<u8>("c").unwrap(), Some(4));
    let message = |key| table.required::<f64>(key).unwrap_err().to_string();
    assert_eq!(message("b"), "b.toml:2: t.b: must be a finite number, not \"x\"");
    assert_eq!(message("d"), "a.toml:2: t: `d` is missing; add it");
}

#[test]
fn bad_syntax_gives_the_line_and_advice() {
    let message = |text: &str| Document::parse(text, "a.toml", None).unwrap_err().to_string();
    let unquoted = message("a = 1\r\nb = 2*x\r\n");
    assert!(unquoted.starts_with("a.toml:2: ") && unquoted.contains("quotes"), "{unquoted}");
    assert!(message(&format!("a = {}", "[".repeat(100_000))).starts_with("a.toml:1: "));
    assert!(message("a = 99999999999999999999").contains("too large"));
}
