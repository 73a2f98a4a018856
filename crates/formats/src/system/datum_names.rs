//! The spellings of datums' names.

/// Keys of names that the definitions spell otherwise, with the codes of their geographic systems.
#[rustfmt::skip]
const ALIASES: &[(&str, u16)] = &[
    ("potsdam", 4314), ("hermannskogel", 4312), ("ire65", 4299), ("rnb72", 4313),
    ("picodelasnieves", 4728), ("beacone45", 4709), ("ists07369", 4724), ("santodos65", 4730),
    ("lithuania94", 4126), ("pdo93", 4134), ("israel", 4141), ("european50ed77", 4154),
    ("systemtheunifiedtrigonometricalcadastralnetwork", 4156), ("pulkovo42adj83", 4178),
    ("pulkovo42adj58", 4179), ("luxembourgreferenceframe", 4181), ("australian66", 4202),
    ("australian84", 4203), ("bogota", 4218), ("camacupa48", 4220), ("corregoalegre", 4225),
    ("hutzushan", 4236), ("kertau", 4245), ("provisionalsamerican56", 4248), ("newzealand49", 4272),
    ("ordnancesurveygreatbritain36", 4277), ("qatar", 4285), ("militargeographischeinstitut", 4312),
    ("dealulpiscului33", 4316), ("worldgeodeticsystem72", 4322), ("worldgeodeticsystem84", 4326),
    ("reseaugeodesiquedestpierreetmiquelon2006", 4463), ("mexican93", 4483),
    ("selvagemgrande38", 4616), ("southamerican69", 4618), ("sainteanne", 4622),
    ("fortdesaix", 4625), ("islandsnetwork93", 4659), ("latviangeodeticcoordinatesystem92", 4661),
    ("chathamisland71", 4672), ("magna", 4686), ("kerguelenisland49", 4698), ("mauritania99", 4702),
    ("dos714", 4710), ("grandcayman59", 4723), ("littlecayman61", 4726),
    ("koreangeodetic2002", 4737), ("koreageodetic2002", 4737), ("karbala79polservice", 4743),
    ("st87ouvea", 4750), ("systemtheunifiedtrigonometricalcadastralnetworkferro", 4818),
    ("islandsnetwork2004", 5324), ("marcogeodesiconacional", 5354), ("kyrgyzrepublic2006", 7686),
];

/// The keys of realisations of the terrestrial frame begin so. All are within 3 m of WGS 84.
#[rustfmt::skip]
const FRAMES: &[&str] = &[
    "wgs84", "worldgeodeticsystem84", "itrf", "internationalterrestrialreference", "igs", "igb",
    "etrs89", "etrf", "europeanterrestrialreference", "nad83", "northamerican83", "sirgas",
    "magnasirgas", "rgf93", "reseaugeodesiquefrancais93", "marcogeocentriconacional", "bhetrs89",
    "kosovaref", "kosovoreference", "sistemreferensigeospasialindonesia", "srgi2013",
];

/// What the spellings of one name share: `D_ETRS_1989` and `ETRS89` are both `etrs89`.
pub fn key(name: &str) -> String {
    let name = name.to_lowercase();
    let name = ["d_", "gcs_"].iter().find_map(|it| name.strip_prefix(it)).unwrap_or(&name);
    let words = name.split(|letter: char| !letter.is_alphanumeric() && letter != '+');
    let mut key = String::new();
    for word in words.filter(|word| !["datum", "ensemble", "of"].contains(word)) {
        let (letters, digits) = word.split_at(word.trim_end_matches(char::is_numeric).len());
        key += letters;
        key += digits.strip_prefix("19").filter(|year| year.len() == 2).unwrap_or(digits);
    }
    key
}

pub fn alias(key: &str) -> Option<u16> {
    ALIASES.iter().find(|(alias, _)| *alias == key).map(|(_, code)| *code)
}

pub fn is_frame(name: &str) -> bool {
    let key = key(name);
    FRAMES.iter().any(|start| key.starts_with(start))
}

/// Whether a name only says that there is none.
pub fn is_blank(name: &str) -> bool {
    let key = key(name);
    // PROJ adds the shift of an unknown datum to its name, which outlasts the shift in ESRI's WKT.
    let has_shift = key.contains("nadgrids") && !key.ends_with("null")
        || key.split_once("towgs84").is_some_and(|(_, shift)| shift.contains(|it| it != '0'));
    let starts = ["unknown", "unnamed", "undefined", "notspecified", "unspecified"];
    ["", "none", "grs80"].contains(&&*key)
        || starts.iter().any(|start| key.starts_with(start)) && !has_shift
}
