"""One look for every figure."""

import io
from types import MappingProxyType

import matplotlib.pyplot as plt
import seaborn as sns
from matplotlib.figure import Figure
from PIL import Image

PALETTE = tuple(sns.color_palette("colorblind").as_hex())
_BLUE, _ORANGE, _GREEN, _RED, _PURPLE, _BROWN, _PINK, _GREY, _YELLOW, _SKY = PALETTE
COLORS = MappingProxyType(
    {
        "Baseline": "#555555",
        "Static90": _SKY,
        "Static99": _BLUE,
        "Static100": "#023858",
        "Dynamic10": _ORANGE,
        "Dynamic30": _RED,
        "I": _BLUE,
        "II": _GREEN,
        "III": _RED,
        "normal": _BLUE,
        "idling": _GREY,
        "startup": _GREEN,
        "shutdown": _RED,
        "paper": "#333333",
        "ours": _BLUE,
        "lost": _RED,
        "reproduced": _GREEN,
        "carries_over": _BLUE,
        "differs": _ORANGE,
        "not_comparable": _GREY,
    }
)


def use_theme() -> None:
    """Apply the theme to every later figure."""
    settings = {
        "figure.figsize": (8, 4.2),
        "figure.constrained_layout.use": True,
        "figure.titleweight": "bold",
        "figure.titlesize": 12,
        "font.family": "DejaVu Sans",  # ships with matplotlib, so figures match on every machine
        "axes.titlesize": 11,
        "axes.titleweight": "bold",
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "grid.color": "#e6e6e6",
        "legend.framealpha": 0.9,
        "legend.edgecolor": "none",
        "savefig.dpi": 120,
        "savefig.bbox": "tight",
    }
    sns.set_theme(context="notebook", style="whitegrid", palette=list(PALETTE), font_scale=0.9, rc=settings)


def to_png(figure: Figure, simulated: bool | str = False, fitted: bool | str = False) -> bytes:
    """Render and close a figure, stamped if it is simulated or fitted. A 256-colour palette keeps the file small."""
    stamps = ((simulated, "Simulated data"), (fitted, "Fitted to the published values"))
    if label := "\n".join(usual if given is True else given for given, usual in stamps if given):
        figure.text(0.995, -0.005, label, ha="right", va="top", fontsize=9, style="italic", color="#8a4b00")
    full, small = io.BytesIO(), io.BytesIO()
    # Left to itself, savefig would draw the figure twice: once to find its bounds, and once in earnest.
    figure.set_dpi(plt.rcParams["savefig.dpi"] if plt.rcParams["savefig.dpi"] != "figure" else figure.dpi)
    if layout := figure.get_layout_engine():
        layout.execute(figure)
    with plt.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        figure.savefig(full, format="tiff", bbox_inches=figure.get_tightbbox().padded(0.1))
    plt.close(figure)
    image = Image.open(full).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(small, format="png")
    return small.getvalue()
