//! Reads a window of depths or elevations.

use crate::Result;
use crate::model::seabed::Relief;
use crate::model::space::Domain;
use crate::ocean::cf::horizontal::Horizontal;
use crate::ocean::cf::{coordinates, units};
use crate::ocean::chart::Cells;
use crate::ocean::dataset::{Dataset, Variable};
use crate::ocean::grid::{Extent, Placement};
use crate::ocean::numbers::span;
use crate::ocean::source::Source;
use crate::ocean::wording::{listing, mentions};
use ndarray::Array2;
use std::sync::Arc;

/// Words for a field that counts up from the sea's surface, for one that counts down, and for one that may do either.
const HEIGHTS: &[&str] = &["elevation", "height", "altitude", "topography", "topo", "relief", "rose", "elev"];
const DEPTHS: &[&str] = &["depth", "deptho", "depths"];
const EITHER: &[&str] = &["bathymetry", "bathy", "z", "band1", "h", "floor", "seabed"];
/// Words for the other fields of a bathymetry product, and for other heights.
const OTHERS: &[&str] = &[
    "min",
    "max",
    "minimum",
    "maximum",
    "stdev",
    "deviation",
    "count",
    "flag",
    "mask",
    "tid",
    "sid",
    "uncertainty",
    "lev",
    "smoothed",
    "mixed",
    "wave",
    "zos",
    "ssh",
    "zeta",
];
/// The depth of a node without data: land, with the coast close beside the node.
const UNSOUNDED: f32 = -1.0;
/// A bent grid or a mesh is resampled at this many nodes to its own spacing, and at no more along a side.
const RESAMPLING: f64 = 2.0;
const MOST_RESAMPLED: usize = 4096;

/// What a scenario asks of a bathymetry.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Sounding {
    pub variable: Option<String>,
    /// Whether its values count down from the surface.
    pub is_depth: Option<bool>,
}

#[derive(Clone)]
pub(crate) struct Bathymetry {
    pub relief: Arc<Relief>,
    pub variable: String,
    pub warnings: Vec<String>,
}

impl Bathymetry {
    pub fn read(source: &Source, asked: &Sounding, domain: &Domain) -> Result<Self> {
        let files = source.open().collect::<Result<Vec<_>>>()?;
        let mut file = Dataset::merged(&files.iter().collect::<Vec<_>>());
        let field = choose(&file, asked.variable.as_deref())?.clone();
        file.variables.sort_by_key(|variable| field.remoteness(variable));
        let (horizontal, area) = (Horizontal::of_field(&file, &field)?, Extent::of(domain));
        if let Some(extra) = field.varying().into_iter().find(|own| !horizontal.plane.has(own)) {
            let (name, along) = (&field.label, &extra.name);
            return Err(file.error(format!(
                "`{name}` varies along `{along}`, as no sea floor does. Set `variable` to one that does not"
            )));
        }
        let misses = || file.error(horizontal.grid.misses(area));
        let (window, placement) = horizontal.grid.window(area).ok_or_else(misses)?;
        let mut values = file.read(&field, &horizontal.plane, &window, &[])?;
        let mut warnings = file.doubts.clone();
        values *= metres_down(&file, &field, &values, asked.is_depth, &mut warnings)?;
        if !values.iter().any(|depth| *depth > 0.0) {
            return Err(file.error(format!(
                "`{}` has no water in the domain ({area}). If its sign is misread, set `positive` in [seabed] to \
                 \"down\" for depths or \"up\" for elevations",
                field.label
            )));
        }
        let depths = values.iter().map(|depth| if depth.is_nan() { UNSOUNDED } else { *depth as f32 }).collect();
        let relief = match placement {
            Placement::Axes(axes) => Relief { axes, depths },
            bent => resampled(&Cells::new(bent), depths, domain),
        };
        Ok(Self { relief: Arc::new(relief), variable: field.label, warnings })
    }
}

fn choose<'a>(file: &'a Dataset, name: Option<&str>) -> Result<&'a Variable> {
    let is_field = |own: &&Variable| {
        own.holds_numbers()
            && !own.varying().is_empty()
            && !coordinates::is_position(own)
            && !own.name.ends_with("bnds")
    };
    let fields: Vec<_> = file.variables.iter().filter(is_field).collect();
    let refuse = |fault: String| {
        let names: Vec<_> = fields.iter().map(|field| field.label.clone()).collect();
        file.error(format!("{fault}. Set `variable` in [seabed] to one of: {}", listing(&names)))
    };
    if let Some(name) = name {
        return file.variable(name).filter(is_field).ok_or_else(|| refuse(format!("there is no field `{name}`")));
    }
    let grids: Vec<_> = fields.iter().copied().filter(|own| own.varying().len() == 2).collect();
    let is_standard = |own: &Variable| {
        ["sea_floor_depth", "bedrock_altitude"].iter().any(|name| own.standard_name().starts_with(name))
    };
    let is_plain = |own: &Variable| !mentions(&own.name, OTHERS) && !own.standard_name().contains("sea_surface");
    let is_among = |text: &str| [HEIGHTS, DEPTHS, EITHER].iter().any(|kind| mentions(text, kind));
    let tests: [&dyn Fn(&Variable) -> bool; 4] = [
        &|own| is_standard(own) && is_plain(own),
        &|own| is_among(&own.name) && is_plain(own),
        &|own| is_among(&own.description()) && is_plain(own),
        &|own| grids.len() == 1 && (own.units().is_empty() || units::metres(own.units()).is_some()),
    ];
    let found =
        tests.iter().map(|test| grids.iter().filter(|own| test(own)).collect::<Vec<_>>()).find(|all| !all.is_empty());
    match found.as_deref() {
        Some([only]) => Ok(only),
        Some(_) => Err(refuse("more than one variable could be the sea floor".into())),
        None => Err(refuse("no variable is marked as the depth or the elevation of the sea floor".into())),
    }
}

/// What turns `values` into metres down.
fn metres_down(
    file: &Dataset,
    field: &Variable,
    values: &Array2<f64>,
    told: Option<bool>,
    warnings: &mut Vec<String>,
) -> Result<f64> {
    let (name, unit) = (&field.label, field.units());
    let metres = if unit.is_empty() { Some(1.0) } else { units::metres(unit) };
    let metres =
        metres.ok_or_else(|| file.error(format!("the units of `{name}`, \"{unit}\", are not a known length")))?;
    let by_words = |text: &str| Some(mentions(text, DEPTHS)).filter(|is_depth| *is_depth != mentions(text, HEIGHTS));
    let stated = match field.attributes.text("positive").to_lowercase().as_str() {
        "down" => Some(true),
        "up" => Some(false),
        _ => None,
    };
    let named = [field.standard_name(), &field.name, field.long_name()].into_iter().find_map(by_words);
    // GMT and GDAL write elevations under these names.
    let named = named.or(field.is_called(&["z", "Band1"]).then_some(false));
    let [lowest, highest] = span(values.iter().copied());
    let mut doubt = |taken: bool, why: &str| {
        warnings.push(file.remark(format!(
            "`{name}` {why}, and is taken for {}. Set `positive` in [seabed] to \"down\" or \"up\" to settle it",
            if taken { "depths" } else { "elevations" }
        )));
        taken
    };
    let is_depth = match (told.or(stated), named) {
        (Some(is_depth), _) => is_depth,
        (None, Some(true)) if highest <= 0.0 && lowest < 0.0 => doubt(false, "is called a depth but is never positive"),
        (None, Some(is_depth)) => is_depth,
        (None, None) if lowest >= 0.0 || highest <= 0.0 => lowest >= 0.0,
        (None, None) => doubt(highest > -lowest, "does not say which way it counts"),
    };
    Ok(if is_depth { metres } else { -metres })
}

/// The `depths` at the nodes of `cells`, on meridians and parallels. What is off the cells is land.
fn resampled(cells: &Cells, depths: Vec<f32>, domain: &Domain) -> Relief {
    let axes = [0, 1].map(|k| {
        let steps = ((RESAMPLING * domain.sides()[k] / cells.spacing()) as usize).clamp(8, MOST_RESAMPLED);
        let at = |step: usize| domain.min[k] + (domain.max[k] - domain.min[k]) * step as f64 / steps as f64;
        (0..=steps).map(at).collect::<Vec<_>>()
    });
    let values = cells.at_all_nodes(depths.into_iter().map(|depth| [f64::from(depth - UNSOUNDED), 0.0]).collect(), 1);
    let depth = |x| cells.stencil(x).map_or(0.0, |stencil| stencil.blend(&values, 1)[0]) as f32 + UNSOUNDED;
    let depths = axes[1].iter().flat_map(|lat| axes[0].iter().map(|lon| depth([*lon, *lat]))).collect();
    Relief { axes, depths }
}
