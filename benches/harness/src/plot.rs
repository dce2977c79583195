//! Work-precision diagrams.

use crate::{Case, Fallible, Standings, project};
use plotters::prelude::*;
use std::path::Path;

const OUR_COLOURS: [RGBColor; 3] =
    [RGBColor(0, 0, 0), RGBColor(130, 130, 130), RGBColor(90, 40, 20)];
/// Paul Tol's muted scheme, which colour-blind readers can tell apart.
const PEER_COLOURS: [RGBColor; 9] = [
    RGBColor(0xcc, 0x66, 0x77),
    RGBColor(0x33, 0x22, 0x88),
    RGBColor(0xdd, 0xcc, 0x77),
    RGBColor(0x11, 0x77, 0x33),
    RGBColor(0x88, 0xcc, 0xee),
    RGBColor(0x88, 0x22, 0x55),
    RGBColor(0x44, 0xaa, 0x99),
    RGBColor(0x99, 0x99, 0x33),
    RGBColor(0xaa, 0x44, 0x99),
];
/// The achieved errors shown, as numbers of correct digits.
const DIGITS: std::ops::RangeInclusive<f64> = 2.0..=12.0;

struct Line<'a> {
    solver: &'a str,
    style: ShapeStyle,
    /// Correct digits and microseconds.
    points: Vec<(f64, f64)>,
}

/// Writes `docs/images/work-precision-NAME.svg` for each case.
pub fn write_diagrams(standings: &Standings) -> Fallible<()> {
    let folder = project::root()?.join("docs/images");
    std::fs::create_dir_all(&folder)?;
    for case in standings.cases {
        let path = folder.join(format!("work-precision-{}.svg", case.name.to_lowercase()));
        draw(&path, case.name, &lines(standings, case))?;
    }
    Ok(())
}

/// Each solver's line joins the same fitted readings that the tables show.
fn lines<'a>(standings: &Standings<'a>, case: &Case) -> Vec<Line<'a>> {
    let (mut ours, mut peers) = (OUR_COLOURS.iter().cycle(), PEER_COLOURS.iter().cycle());
    let line = |solver: &'a str| {
        let is_ours = standings.ours.contains(&solver);
        let (colour, width) = if is_ours { (ours.next(), 3) } else { (peers.next(), 2) };
        let point = |digits: f64| {
            let reading = standings.reading(case, 10f64.powf(-digits), solver)?;
            Some((digits, 1e6 * reading.seconds))
        };
        let digits = (0..).map(|k| DIGITS.start() + 0.5 * f64::from(k));
        let points: Vec<_> = digits.take_while(|d| DIGITS.contains(d)).filter_map(point).collect();
        let style = colour?.stroke_width(width);
        (points.len() > 1).then_some(Line { solver, style, points })
    };
    standings.solvers().into_iter().filter_map(line).collect()
}

fn draw(path: &Path, title: &str, lines: &[Line]) -> Fallible<()> {
    let times = || lines.iter().flat_map(|line| &line.points).map(|point| point.1);
    let (least, most) = (times().fold(f64::MAX, f64::min), times().fold(0.0, f64::max));
    let canvas = SVGBackend::new(path, (780, 440)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let (diagram, legend) = canvas.split_horizontally(590);
    let mut chart = ChartBuilder::on(&diagram)
        .caption(title, ("sans-serif", 22))
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(70)
        .build_cartesian_2d(
            *DIGITS.start()..*DIGITS.end(),
            (least / 1.5..most * 1.5).log_scale(),
        )?;
    chart
        .configure_mesh()
        .x_desc("achieved error")
        .y_desc("µs per solve")
        .x_labels(6)
        .x_max_light_lines(1)
        .x_label_formatter(&|digits| format!("1e-{digits:.0}"))
        .y_label_formatter(&|time| format!("{time:.0}"))
        .label_style(("sans-serif", 16))
        .light_line_style(BLACK.mix(0.05))
        .bold_line_style(BLACK.mix(0.15))
        .draw()?;
    for (line, y) in lines.iter().zip((60..).step_by(24)) {
        chart.draw_series(LineSeries::new(line.points.iter().copied(), line.style))?;
        legend.draw(&PathElement::new([(0, y), (24, y)], line.style))?;
        legend.draw(&Text::new(line.solver, (32, y - 6), ("sans-serif", 16)))?;
    }
    Ok(canvas.present()?)
}
