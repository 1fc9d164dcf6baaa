//! The bar chart of the ratios.

use crate::report::Comparison;

const WIDTH: usize = 720;
const TOP: usize = 52;
const ROW: usize = 28;
const BARS_START: f64 = 130.0;
const LONGEST_BAR: f64 = 520.0;

/// An SVG with one bar for each comparison that has a ratio.
pub fn svg(comparisons: &[Comparison]) -> String {
    let ratios: Vec<_> = (comparisons.iter())
        .filter_map(|comparison| Some((&comparison.name, comparison.lead_over_fastest()?)))
        .collect();
    let scale = LONGEST_BAR / ratios.iter().map(|(_, ratio)| *ratio).fold(1.0, f64::max);
    let bars: String = (ratios.iter().enumerate())
        .map(|(row, (name, ratio))| bar(TOP + row * ROW, name, *ratio, scale))
        .collect();
    let bottom = TOP + ratios.len() * ROW;
    let (height, parity) = (bottom + 30, BARS_START + scale);
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" font-family="sans-serif" font-size="14" fill="#1f2328">
<rect width="{WIDTH}" height="{height}" fill="#fff"/>
<text x="16" y="28" font-size="16" font-weight="bold">How many times as fast gql is as the fastest peer</text>
{bars}<path d="M{parity:.1} {}V{bottom}" stroke="#1f2328" stroke-dasharray="3"/>
<text x="{parity:.1}" y="{}" font-size="12" text-anchor="middle">fastest peer</text>
</svg>
"##,
        TOP - 6,
        bottom + 16,
    )
}

fn bar(top: usize, name: &str, ratio: f64, scale: f64) -> String {
    let (baseline, length) = (top + 15, ratio * scale);
    format!(
        r##"<text x="{}" y="{baseline}" text-anchor="end">{name}</text>
<rect x="{BARS_START}" y="{top}" width="{length:.1}" height="20" fill="#4c9be8"/>
<text x="{:.1}" y="{baseline}">{ratio:.1}×</text>
"##,
        BARS_START - 10.0,
        BARS_START + length + 6.0,
    )
}
