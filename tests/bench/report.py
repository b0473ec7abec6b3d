"""Figures beside their targets, as lines and as a plot."""

from dataclasses import dataclass
from html import escape


@dataclass
class Result:
    name: str
    value: float
    target: float
    unit: str
    detail: str = ""
    more_is_better: bool = False

    @property
    def share_of_target(self) -> float:
        return self.target / self.value if self.more_is_better else self.value / self.target

    @property
    def figure(self) -> str:
        return f"{self.value:.{2 if self.value < 10 else 0}f} {self.unit}"

    def __str__(self) -> str:
        bound = f"at {'least' if self.more_is_better else 'most'} {self.target:g}"
        verdict = "met" if self.share_of_target <= 1 else "MISSED"
        return f"{self.name}: {self.figure} ({bound}: {verdict}). {self.detail}"


def plot(results: list[Result]) -> str:
    """An SVG with a bar for each, on which the target is always at the same place."""
    left, unit, row = 300, 280, 24
    height = row * (len(results) + 2)
    shapes = []
    for number, result in enumerate(results):
        y, width = row * (number + 1.5), unit * min(result.share_of_target, 1.5)
        colour = "#0b6b70" if result.share_of_target <= 1 else "#c43d3d"
        shapes += [
            f'<text x="{left - 8}" y="{y + 12}" text-anchor="end">{escape(result.name)}</text>',
            f'<rect x="{left}" y="{y}" width="{width:.0f}" height="16" fill="{colour}"/>',
            f'<text x="{left + max(width, unit) + 8:.0f}" y="{y + 12}">{result.figure}</text>',
        ]
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="840" height="{height}"'
            ' font-family="sans-serif" font-size="13">',
            '<rect width="100%" height="100%" fill="#fff"/>',
            *shapes,
            f'<path d="M{left + unit} {row}V{height - 8}" stroke="#000" stroke-dasharray="4"/>',
            f'<text x="{left + unit}" y="16" text-anchor="end">within the target</text>',
            "</svg>\n",
        ]
    )
