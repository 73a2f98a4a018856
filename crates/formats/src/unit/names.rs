//! The words that units are made of.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::quantity::{FLOW, LENGTH, PRESSURE, Powers, SPEED, TIME, VOLUME};

pub const FOOT: f64 = 0.3048;
pub const SURVEY_FOOT: f64 = 1200.0 / 3937.0;
const CUBIC_FOOT: f64 = FOOT * FOOT * FOOT;
const HOUR: f64 = 3600.0;
const DAY: f64 = 86_400.0;

/// In lower case. A word in several rows has several meanings, the likeliest first.
#[rustfmt::skip]
const NAMES: &[(&str, f64, Powers)] = &[
    ("cfs cusec", CUBIC_FOOT, FLOW),
    ("kcfs", 1e3 * CUBIC_FOOT, FLOW),
    ("cfm", CUBIC_FOOT / 60.0, FLOW),
    ("cms cumec", 1.0, FLOW),
    ("cmh", 1.0 / HOUR, FLOW),
    ("cmd", 1.0 / DAY, FLOW),
    ("mld", 1e3 / DAY, FLOW),
    ("ls", 1e-3, FLOW),
    ("lpm", 1e-3 / 60.0, FLOW),
    ("m metre meter metro metri mètre м masl mamsl maod mahd mnap mslm msnm", 1.0, LENGTH),
    ("km kilometre kilometer kms км", 1e3, LENGTH),
    ("dm decimetre decimeter", 0.1, LENGTH),
    ("cm centimetre centimeter zentimeter см", 0.01, LENGTH),
    ("mm millimetre millimeter мм", 1e-3, LENGTH),
    ("µm μm micrometre micrometer micron", 1e-6, LENGTH),
    ("ft foot feet ftasl ftmsl ftamsl ftnavd ftngvd ftmllw", FOOT, LENGTH),
    ("ftus usft", SURVEY_FOOT, LENGTH),
    ("in inch inches", 0.0254, LENGTH),
    ("yd yard", 0.9144, LENGTH),
    ("fathom", 1.8288, LENGTH),
    ("mi mile", 1609.344, LENGTH),
    ("nmi", 1852.0, LENGTH),
    ("ns nanosecond", 1e-9, TIME),
    ("µs μs us usec microsecond", 1e-6, TIME),
    ("ms msec millisec millisecond", 1e-3, TIME),
    ("s sec second sek seg sekunde sekunden seconde segundo", 1.0, TIME),
    ("min minute minuten minuto", 60.0, TIME),
    ("h hr hour stunde stunden heure hora uur", HOUR, TIME),
    ("d day tage jour dia día dag", DAY, TIME),
    ("week wk", 7.0 * DAY, TIME),
    ("ms msec", 1.0, SPEED),
    ("cms cmps", 0.01, SPEED),
    ("cmps", 1.0, FLOW),
    ("fpm", FOOT / 60.0, SPEED),
    ("kmh kph", 1e3 / HOUR, SPEED),
    ("kn kt knt sknt knot knoten", 1852.0 / HOUR, SPEED),
    ("mph", 0.447_04, SPEED),
    ("fps fts", FOOT, SPEED),
    ("mmh", 1e-3 / HOUR, SPEED),
    ("cmh", 0.01 / HOUR, SPEED),
    ("iph", 0.0254 / HOUR, SPEED),
    ("mmd", 1e-3 / DAY, SPEED),
    ("cmd", 0.01 / DAY, SPEED),
    ("cms", 0.01, LENGTH),
    ("fts", FOOT, LENGTH),
    ("millilitre milliliter", 1e-6, VOLUME),
    ("l litre liter ltr kg kilogram", 1e-3, VOLUME),
    ("kl kilolitre kiloliter cbm", 1.0, VOLUME),
    ("megalitre megaliter", 1e3, VOLUME),
    ("gigalitre gigaliter mcm", 1e6, VOLUME),
    ("cuft cf", CUBIC_FOOT, VOLUME),
    ("acreft acft af", 43_560.0 * CUBIC_FOOT, VOLUME),
    ("n newton", 1.0, [1, -2]),
    ("pa pascal", 1.0, PRESSURE),
    ("hpa hectopascal mb mbar millibar", 100.0, PRESSURE),
    ("kpa kilopascal", 1e3, PRESSURE),
    ("dbar decibar", 1e4, PRESSURE),
    ("bar", 1e5, PRESSURE),
    ("megapascal", 1e6, PRESSURE),
    ("atm", 101_325.0, PRESSURE),
    ("psi", 6_894.757_293_168, PRESSURE),
    ("mmhg torr", 133.322_387, PRESSURE),
    ("inhg", 3386.389, PRESSURE),
];

/// Lengths that are units only when cubed, since a `dam` is likelier a dam.
pub const ONLY_CUBED: [(&str, f64); 2] = [("dam", 10.0), ("hm", 100.0)];

/// Those whose letter case tells their size.
#[rustfmt::skip]
pub const CASED: [(&str, &str); 6] = [
    ("ML", "megalitre"), ("Ml", "megalitre"), ("mL", "millilitre"), ("GL", "gigalitre"),
    ("Gl", "gigalitre"), ("MPa", "megapascal"),
];

/// Names of several words, the longer first.
#[rustfmt::skip]
pub const PHRASES: &[(&str, &str)] = &[
    ("u s survey foot", "ftus"), ("u s survey feet", "ftus"), ("us survey foot", "ftus"),
    ("us survey feet", "ftus"), ("us survey ft", "ftus"), ("survey foot", "ftus"),
    ("survey feet", "ftus"), ("foot us", "ftus"), ("feet us", "ftus"), ("ft us", "ftus"),
    ("us foot", "ftus"), ("us feet", "ftus"), ("us ft", "ftus"), ("international foot", "ft"),
    ("international feet", "ft"), ("nautical mile", "nmi"), ("nautical miles", "nmi"),
    ("acre ft", "acreft"), ("acre feet", "acreft"), ("acre foot", "acreft"), ("ac ft", "acreft"),
    ("mm hg", "mmhg"), ("in hg", "inhg"), ("inches hg", "inhg"),
];

/// Times of no fixed length.
pub const CALENDAR: &str = "year yr month fortnight annum";
/// Shares and angles.
pub const RATIOS: &str = "% pct percent ° deg degree";
/// Units that have several sizes, as the gallon has, or that measure nothing that gfq reads.
const UNCONVERTED: &str = "gal gallon usgal kgal mgal gpm gph gpd mgd imgd usgpm igpm lh ld ml mms nm ton tonne bbl \
    barrel acre tcm bcm afd bft beaufort furlong cubit degc degf celsius kelvin rad radian dbz mv \
    volt ppm psf mpa";

/// Whether a list has a word or its singular.
pub fn is_among(list: &str, word: &str) -> bool {
    list.split(' ')
        .any(|known| known == word || known.len() > 1 && word.strip_suffix('s') == Some(known))
}

/// The size and the dimension of each unit that a word may mean.
pub fn meanings(word: &str) -> &'static [(f64, Powers)] {
    static BY_NAME: LazyLock<HashMap<&str, Vec<(f64, Powers)>>> = LazyLock::new(|| {
        let mut all = HashMap::<_, Vec<_>>::new();
        for &(names, size, powers) in NAMES {
            names.split(' ').for_each(|name| all.entry(name).or_default().push((size, powers)));
        }
        all
    });
    let singular = || word.strip_suffix('s').filter(|it| it.len() > 1 && !is_unconverted(word));
    BY_NAME.get(word).or_else(|| BY_NAME.get(singular()?)).map_or(&[], Vec::as_slice)
}

/// Whether a word is a unit, but none that is converted.
pub fn is_unconverted(word: &str) -> bool {
    [UNCONVERTED, CALENDAR, RATIOS].iter().any(|list| is_among(list, word))
}

pub fn is_unit(word: &str) -> bool {
    !meanings(word).is_empty() || is_unconverted(word)
}

/// Whether a word can only be a time.
pub fn is_time(word: &str) -> bool {
    is_among(CALENDAR, word) || matches!(meanings(word), [(_, TIME)])
}
