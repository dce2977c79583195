//! The pictures of the examples.

use std::error::Error;

use plotters::prelude::*;

const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

/// A name for the legend, a line, and dots of the same colour.
pub type Curve<'a> = (&'a str, Vec<(f64, f64)>, Vec<(f64, f64)>);

/// Writes an SVG to the file named on the command line, or else to `file`.
pub fn draw(
    file: &str,
    title: &str,
    axes: [&str; 2],
    curves: &[Curve],
) -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).unwrap_or(file.into());
    let extent = |coordinate: fn(&(f64, f64)) -> f64| {
        let values =
            curves.iter().flat_map(|(_, line, dots)| line.iter().chain(dots)).map(coordinate);
        values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
    };
    let ((left, right), (low, high)) = (extent(|point| point.0), extent(|point| point.1));

    let canvas = SVGBackend::new(&path, (800, 450)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&canvas)
        .caption(title, ("sans-serif", 20))
        .margin(15)
        .set_left_and_bottom_label_area_size(50)
        .build_cartesian_2d(left..right, low - 0.04 * (high - low)..high + 0.25 * (high - low))?;
    chart.configure_mesh().max_light_lines(0).x_desc(axes[0]).y_desc(axes[1]).draw()?;
    for ((name, line, dots), colour) in curves.iter().zip(COLOURS) {
        let stroke = colour.stroke_width(2);
        let drawn = chart.draw_series(LineSeries::new(line.iter().copied(), stroke))?;
        drawn.label(*name).legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], stroke));
        chart.draw_series(dots.iter().map(|&dot| Circle::new(dot, 3, colour.filled())))?;
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::UpperRight)
        .background_style(WHITE)
        .border_style(BLACK)
        .draw()?;
    canvas.present()?;
    println!("drew {path}");
    Ok(())
}
