//! The panels of an experiment's figure.

use gfq_case::convergence::{self, Abscissa, Curve};
use gfq_case::study::Frame;
use gfq_core::Axis as Direction;
use gfq_formats::digits::brief;
use gfq_input::{ErrorKind, Node, Result, Table, choices};
use gfq_plot::{Colour, Content, Field, Panel, Series, Stroke};

use super::formula::evaluate;
use super::measure::Measure;
use super::quantity::{Extent, Sample, Subject, words};
use super::selection::{self, explain_mismatch, has_all};
use super::sweep::Run;

const CURVE_KEYS: &[&str] =
    &["value", "measure", "select", "over", "time", "where", "label", "colour", "stroke", "shift"];
const PANEL_KEYS: &[&str] = &[
    "title",
    "kind",
    "for_each",
    "times",
    "also",
    "x_label",
    "y_label",
    "x_range",
    "y_range",
    "range",
    "centre",
    "log",
    "cut",
    "slope",
    "share",
    "round_off",
    "against",
    "along",
    "x_log",
];
#[rustfmt::skip]
const DEGREE_COLOURS: [Colour; gfq_core::MAX_DEGREE] =
    [Colour::Blue, Colour::Red, Colour::Green, Colour::Orange, Colour::Purple, Colour::Brown, Colour::Cyan, Colour::Grey];

choices!(Kind { Lines = "lines", Map = "map", Contours = "contours", Surface = "surface" });

/// A `[[panel]]`. With `for_each` or `times` it stands for several.
pub struct PanelSpec {
    table: Table,
    also: Vec<Table>,
    groups: Vec<Vec<String>>,
}

/// What a panel needs to know of its experiment.
pub struct Context<'a> {
    pub measures: &'a [Measure],
    /// Fields to compare with, by name.
    pub data: &'a [(String, Node)],
    /// Whether their curves are left out.
    pub shareable: bool,
}

impl Context<'_> {
    fn measure(&self, name: &Node) -> Result<&Measure> {
        let found = self.measures.iter().find(|it| Some(it.name.as_str()) == name.as_str());
        found.ok_or_else(|| name.expected("the name of a measure"))
    }
}

/// One of the panels that a spec stands for.
struct Instance<'a> {
    title: String,
    wanted: Vec<String>,
    time: Option<&'a Node>,
}

impl PanelSpec {
    pub fn read(node: &Node) -> Result<Self> {
        let table = node.table(&[PANEL_KEYS, CURVE_KEYS].concat())?;
        let also = table
            .list("also")
            .iter()
            .map(|curve| curve.table(CURVE_KEYS))
            .collect::<Result<_>>()?;
        Ok(Self { groups: selection::for_each(table.get("for_each"))?, also, table })
    }

    /// Whether it shows a quantity of a run, rather than errors over meshes.
    pub fn shows_value(&self) -> bool {
        self.table.has("value") || self.table.has("measure")
    }

    pub fn shows_history(&self) -> bool {
        self.table.get("over").and_then(Node::as_str) == Some("history")
    }

    fn instances(&self) -> Result<Vec<Instance<'_>>> {
        let (title, selected) =
            (self.table.optional::<String>("title")?, self.table.or("select", Vec::new())?);
        let times: Vec<Option<&Node>> = self
            .table
            .get("times")
            .map_or(vec![None], |times| times.items().iter().map(Some).collect());
        let mut instances = Vec::new();
        for (group, time) in
            self.groups.iter().flat_map(|group| times.iter().map(move |time| (group, *time)))
        {
            let when = time
                .map(|time| {
                    time.as_str().map_or_else(
                        || time.to().map(brief),
                        |text| Ok(text.replace("pi", "π").replace('*', "")),
                    )
                })
                .transpose()?;
            let parts: Vec<String> = title
                .iter()
                .chain(group)
                .cloned()
                .chain(when.map(|when| format!("t = {when}")))
                .collect();
            instances.push(Instance {
                title: parts.join(", "),
                wanted: [&selected[..], group].concat(),
                time,
            });
        }
        Ok(instances)
    }

    pub fn draw_convergence(&self, curves: &[Curve], runs: &[Run]) -> Result<Vec<Panel>> {
        let labels: Vec<Vec<String>> = curves.iter().map(Curve::labels).collect();
        let draw = |instance: Instance| {
            let chosen =
                choose(&self.table, &instance.wanted, labels.iter().map(|labels| &labels[..]))?;
            let styled = |(number, label): (usize, String)| {
                let curve = &curves[number];
                let stroke = runs
                    .iter()
                    .find(|run| run.labels == curve.run)
                    .map_or(Stroke::Solid, |run| run.stroke);
                let slope = self
                    .table
                    .get("slope")
                    .filter(|_| stroke == Stroke::Solid)
                    .map(|order| evaluate(order, &labels[number]));
                Ok((
                    curve,
                    Series::new(&label, Vec::new())
                        .styled(Some(DEGREE_COLOURS[curve.degree - 1]), stroke),
                    slope.transpose()?,
                ))
            };
            Ok(convergence::panel(
                &instance.title,
                self.table.or("against", Abscissa::Cells)?,
                chosen.into_iter().map(styled).collect::<Result<_>>()?,
            ))
        };
        self.instances()?.into_iter().map(draw).collect()
    }

    pub fn draw(&self, subjects: &[Subject], context: &Context) -> Result<Vec<Panel>> {
        let mut instances = Vec::new();
        for instance in self.instances()? {
            let extent = extent_of(&self.table, &instance);
            if !subjects.iter().any(|it| it.frames(&extent).is_ok_and(<[_]>::is_empty)) {
                instances.push(instance);
            }
        }
        let mut panels = match self.table.or("kind", Kind::Lines)? {
            Kind::Lines => instances
                .iter()
                .map(|it| self.lines(it, subjects, context))
                .collect::<Result<_>>()?,
            kind => self.fields(kind, instances, subjects)?,
        };
        let stated = self.table.optional("round_off")?;
        let of_levels = subjects.iter().map(Subject::round_off).reduce(f64::min);
        let usual = of_levels.filter(|_| Extent::read(&self.table).is_nodal());
        for panel in &mut panels {
            panel.round_off = stated.or(usual).unwrap_or(0.0);
            if let Content::Lines { floor, .. } = &mut panel.content {
                *floor = stated;
            }
        }
        Ok(panels)
    }

    fn fields(
        &self,
        kind: Kind,
        instances: Vec<Instance>,
        subjects: &[Subject],
    ) -> Result<Vec<Panel>> {
        let fields = instances
            .iter()
            .map(|instance| self.field(instance, subjects))
            .collect::<Result<Vec<_>>>()?;
        // Panels of one spec are there to be compared, so they share their colours.
        let values = || fields.iter().flat_map(|field| field.values.iter().copied());
        let range = self.range("range")?.unwrap_or_else(|| {
            [values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max)]
        });
        let panel = |(instance, mut field): (Instance, Field)| {
            (field.range, field.centre) = (Some(range), self.table.optional("centre")?);
            let content = match kind {
                Kind::Contours => Content::Contours(field),
                Kind::Surface => Content::Surface(field),
                Kind::Map | Kind::Lines => Content::Map(field),
            };
            let [x, y] = [
                self.table.or("x_label", "x".to_string())?,
                self.table.or("y_label", "y".to_string())?,
            ];
            Ok(Panel::new(&instance.title, [&x, &y], content))
        };
        instances.into_iter().zip(fields).map(panel).collect()
    }

    fn range(&self, key: &str) -> Result<Option<[f64; 2]>> {
        match self.table.optional::<Vec<f64>>(key)?.as_deref() {
            None => Ok(None),
            Some(&[low, high]) if low < high && (high - low).is_finite() => Ok(Some([low, high])),
            Some(_) => Err(self.table.error(key, "give two numbers, the lower first")),
        }
    }

    fn field(&self, instance: &Instance, subjects: &[Subject]) -> Result<Field> {
        let candidates = subjects.iter().map(|subject| &subject.run.labels[..]);
        let [(number, _)] = choose(&self.table, &instance.wanted, candidates.clone())?[..] else {
            return Err(self.table.node().error(explain_mismatch(&instance.wanted, candidates)));
        };
        let (subject, value, extent) =
            (subjects[number], self.table.need("value")?, extent_of(&self.table, instance));
        if !subject.trial.mesh().is_planar() || !extent.is_nodal() {
            return Err(self
                .table
                .error("kind", "this shows the nodes of a 2D case; use \"lines\""));
        }
        let samples = subject.at_nodes(value, &extent, &subject.frames(&extent)?[0])?;
        let (window, label) = (
            [self.range("x_range")?, self.range("y_range")?],
            self.table.or("label", value.to::<String>()?)?,
        );
        Ok(subject.trial.image(window, &label, &|node| drawn(&samples[node])))
    }

    fn lines(&self, instance: &Instance, subjects: &[Subject], context: &Context) -> Result<Panel> {
        let candidates = || subjects.iter().map(|subject| &subject.run.labels[..]);
        let (mut series, mut chosen) =
            (Vec::new(), choose(&self.table, &instance.wanted, candidates())?);
        if self.table.has("against") {
            series =
                self.across_runs(chosen.drain(..).map(|(number, _)| subjects[number]), context)?;
        }
        for (number, label) in chosen {
            let Run { colour, stroke, .. } = *subjects[number].run;
            series.push(self.series(
                &self.table,
                instance,
                subjects[number],
                Series::new(&label, Vec::new()).styled(colour, stroke),
                context,
            )?);
        }
        // A further curve is drawn once, for the last run that fits, which is usually the finest.
        for curve in self.also.iter().filter(|it| !(context.shareable && shows_data(it, context))) {
            let wanted = curve.optional("select")?.unwrap_or_else(|| instance.wanted.clone());
            let number =
                choose(curve, &wanted, candidates())?.last().map_or(0, |(number, _)| *number);
            match self.series(curve, instance, subjects[number], Series::default(), context) {
                Err(error) if error.kind() == ErrorKind::MissingData => {}
                drawn => series.push(drawn?),
            }
        }
        let is_along_x = Extent::read(&self.table).is_nodal() && !self.table.has("measure");
        let is_spectrum = self.table.get("over").and_then(Node::as_str) == Some("spectrum");
        let across = if is_along_x {
            "x"
        } else if is_spectrum {
            "real"
        } else {
            "t"
        };
        let x = self.table.or("x_label", self.table.or("against", across.to_string())?)?;
        let y = self.table.or("y_label", quantity_of(&self.table)?.to::<String>()?)?;
        let mut panel = Panel::lines(&instance.title, [&x, &y], series);
        (panel.x.range, panel.y.range) = (self.range("x_range")?, self.range("y_range")?);
        (panel.y.log, panel.y.shared) =
            (self.table.or("log", false)?, self.table.optional("share")?);
        panel.x.log = self.table.or("x_log", panel.y.log && self.table.has("against"))?;
        Ok(panel)
    }

    /// One measure against another, with a point for each run. Runs are joined if they differ only in the
    /// label that `along` names, or by default in their last.
    fn across_runs<'a>(
        &self,
        subjects: impl Iterator<Item = Subject<'a>>,
        context: &Context,
    ) -> Result<Vec<Series>> {
        let [x, y] = ["against", "measure"].map(|key| context.measure(self.table.need(key)?));
        let (x, y, along) =
            (x?, y?, self.table.optional::<String>("along")?.map(|name| name + "="));
        let mut groups: Vec<(Vec<String>, &Run, Vec<_>)> = Vec::new();
        for subject in subjects {
            let (run, point) = (subject.run, [x.take(subject, None)?, y.take(subject, None)?]);
            let mut labels = run.labels.clone();
            match &along {
                Some(start) => labels.retain(|label| !label.starts_with(start)),
                None => drop(labels.pop()),
            }
            if along.is_some() && labels == run.labels {
                return Err(self.table.error(
                    "along",
                    format_args!("the run [{}] has no label of this name", labels.join(", ")),
                ));
            }
            match groups.iter_mut().find(|group| group.0 == labels) {
                Some(group) => group.2.push(point),
                None => groups.push((labels, run, vec![point])),
            }
        }
        let series = |(number, label): (usize, String)| {
            let (_, run, points) = &groups[number];
            Series::new(&label, vec![points.clone()]).styled(run.colour, run.stroke).marked()
        };
        Ok(choose(&self.table, &[], groups.iter().map(|group| &group.0[..]))?
            .into_iter()
            .map(series)
            .collect())
    }

    fn series(
        &self,
        curve: &Table,
        instance: &Instance,
        subject: Subject,
        style: Series,
        context: &Context,
    ) -> Result<Series> {
        let (value, extent, trial) =
            (quantity_of(curve)?, extent_of(curve, instance), subject.trial);
        let mut pieces = if curve.has("measure") {
            let measure = context.measure(value)?;
            if !measure.extent.is_nodal() {
                return Err(value.expected("a measure over nodes"));
            }
            let point = |frame: &Frame| Ok([frame.time, measure.take(subject, Some(frame))?]);
            vec![trial.recording.frames.iter().map(point).collect::<Result<_>>()?]
        } else if extent.is_nodal() {
            let Some(frame) = subject.frames(&extent)?.first() else { return Ok(style) };
            let (samples, [bottom, top]) =
                (subject.at_nodes(value, &extent, frame)?, trial.mesh().extent(Direction::Y));
            trial.curve(frame, self.table.or("cut", 0.5 * (bottom + top))?, &|node| {
                drawn(&samples[node])
            })
        } else {
            vec![
                subject
                    .samples(value, &extent)?
                    .iter()
                    .map(|sample| [sample.argument, drawn(sample)])
                    .collect(),
            ]
        };
        let shift = curve.or("shift", 0.0)?;
        pieces.iter_mut().flatten().for_each(|point| point[0] += shift);
        let stroke = curve.deserialize("stroke")?.unwrap_or(style.stroke);
        let label =
            if style.label.is_empty() { curve.or("label", style.label)? } else { style.label };
        let series = Series::new(&label, pieces)
            .styled(curve.deserialize("colour")?.or(style.colour), stroke);
        Ok(if stroke == Stroke::None { series.marked() } else { series })
    }
}

/// An expression, or the name of a measure that is followed from frame to frame.
fn quantity_of(curve: &Table) -> Result<&Node> {
    curve.one_of(&["value", "measure"])?.map_or_else(|| curve.need("value"), |(_, node)| Ok(node))
}

fn shows_data(curve: &Table, context: &Context) -> bool {
    let texts = ["over", "value", "where"].into_iter().filter_map(|key| curve.get(key)?.as_str());
    let is_data = |word| context.data.iter().any(|(name, _)| name == word);
    texts.flat_map(|text| words(text).chain([text])).any(is_data)
}

fn drawn(sample: &Sample) -> f64 {
    sample.value.unwrap_or(f64::NAN)
}

fn extent_of(curve: &Table, instance: &Instance) -> Extent {
    let extent = Extent::read(curve);
    Extent { time: extent.time.or(instance.time.cloned()), ..extent }
}

/// The candidates that have all the labels wanted, each with the labels that set it apart from the others.
fn choose<'a>(
    table: &Table,
    wanted: &[String],
    candidates: impl Iterator<Item = &'a [String]> + Clone,
) -> Result<Vec<(usize, String)>> {
    let chosen: Vec<_> =
        candidates.clone().enumerate().filter(|(_, labels)| has_all(labels, wanted)).collect();
    if chosen.is_empty() {
        return Err(table.error("select", explain_mismatch(wanted, candidates)));
    }
    let is_telling = |label: &&String| !chosen.iter().all(|(_, labels)| labels.contains(label));
    Ok(chosen
        .iter()
        .map(|(number, labels)| {
            (*number, labels.iter().filter(is_telling).cloned().collect::<Vec<_>>().join(", "))
        })
        .collect())
}
