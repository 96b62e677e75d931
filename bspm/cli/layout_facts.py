"""What `bspm info` and `bspm layouts` say about a layout."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bspm.model.layout import Layout


def layout_facts(layout: "Layout") -> dict[str, Any]:
    torso = layout.torso
    width, depth, height = (torso.vertices_mm.max(axis=0) - torso.vertices_mm.min(axis=0)).round().tolist()
    return {
        "name": layout.name,
        "electrodes": len(layout.labels),
        "mapped": int(layout.mapped.sum()),
        "labels": list(layout.labels),
        "roles": dict(layout.roles),
        "nominal": layout.nominal,
        "oriented": layout.oriented,
        "torso": "built-in" if torso.builtin else "own",
        "torso_size_mm": {"width": width, "depth": depth, "height": height},
        "notes": list(layout.notes),
    }
