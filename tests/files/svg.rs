//! Reads a picture as a person would: positions become values through the labels on the axes.

use garch::plot::Plot;

pub const GREY: &str = "#7D7D7D";
pub const BLUE: &str = "#00549F";
pub const ORANGE: &str = "#D55E00";

type Point = (f64, f64);

pub struct Picture(pub String);

fn attribute<'a>(element: &'a str, name: &str) -> Option<&'a str> {
    element.split_once(&format!(" {name}=\""))?.1.split('"').next()
}

fn coordinate(element: &str, name: &str) -> f64 {
    attribute(element, name).unwrap().parse().unwrap()
}

fn outline(element: &str) -> Vec<Point> {
    let pairs = attribute(element, "points").unwrap().split_whitespace().map(|pair| pair.split_once(',').unwrap());
    pairs.map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).collect()
}

impl Picture {
    pub fn of(plot: Result<Plot, garch::Error>) -> Self {
        Self(plot.unwrap().to_svg().unwrap())
    }

    fn elements<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = &'a str> {
        self.0.split('<').filter(move |element| element.starts_with(tag))
    }

    /// The texts with this anchor and their positions: `end` on the vertical axis, `middle` on the horizontal.
    pub fn labels(&self, anchor: &str) -> Vec<(&str, Point)> {
        let texts = self.elements("text").filter(|text| attribute(text, "text-anchor") == Some(anchor));
        texts
            .map(|text| (text.split_once('>').unwrap().1.trim(), (coordinate(text, "x"), coordinate(text, "y"))))
            .collect()
    }

    /// By the first chart's axes. Along an axis of dates a position stays as it is.
    fn value(&self) -> impl Fn(Point) -> Point {
        let scale = |anchor: &str, along: fn(Point) -> f64| {
            let number = |(text, at): (&str, Point)| Some((text.replace('−', "-").parse::<f64>().ok()?, along(at)));
            let ticks: Vec<Point> = self.labels(anchor).into_iter().filter_map(number).collect();
            let rising = ticks.windows(2).take_while(|pair| pair[0].0 < pair[1].0).count();
            let ((low, from), (high, to)) =
                if rising > 0 { (ticks[0], ticks[rising]) } else { ((0.0, 0.0), (1.0, 1.0)) };
            move |position: f64| low + (high - low) * (position - from) / (to - from)
        };
        let (across, up) = (scale("middle", |at| at.0), scale("end", |at| at.1));
        move |(x, y)| (across(x), up(y))
    }

    /// The lines of more than two points in a colour, so none of the legend's.
    pub fn lines(&self, color: &str) -> Vec<Vec<Point>> {
        let lines = self.elements("polyline").filter(|line| attribute(line, "stroke") == Some(color)).map(outline);
        lines.filter(|line| line.len() > 2).map(|line| line.into_iter().map(self.value()).collect()).collect()
    }

    /// The outline of every filled area, the legend's first.
    pub fn areas(&self) -> Vec<Vec<Point>> {
        self.elements("polygon").map(|area| outline(area).into_iter().map(self.value()).collect()).collect()
    }

    /// The dots in a colour, the legend's first.
    pub fn dots(&self, color: &str) -> Vec<Point> {
        let dots = self.elements("circle").filter(|dot| attribute(dot, "fill") == Some(color));
        dots.map(|dot| (coordinate(dot, "cx"), coordinate(dot, "cy"))).map(self.value()).collect()
    }
}

/// To within a thousandth of `range`, the height of the axis, which is less than a pixel.
#[track_caller]
pub fn assert_heights(points: &[Point], expected: &[f64], range: f64) {
    assert_eq!(points.len(), expected.len());
    for (index, (point, value)) in points.iter().zip(expected).enumerate() {
        assert!((point.1 - value).abs() < 1e-3 * range, "point {index} is at {}, not {value}", point.1);
    }
}
