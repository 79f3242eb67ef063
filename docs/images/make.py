"""Draw `heatmap.png`: `python docs/images/make.py FOLDER`.

FOLDER holds GSEA's leukemia example, `Leukemia_hgu95av2.trim.gct` and `Leukemia.cls`, as the
GSEApy repository has them. The diagnoses are shown, and play no part in the clustering.
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import genesparse as gs

folder = Path(sys.argv[1])
adata = gs.read(folder / "Leukemia_hgu95av2.trim.gct", obs=folder / "Leukemia.cls")
adata.obs = adata.obs.rename(columns={"class": "Diagnosis"})
gs.tl.subtype(adata)
ax = gs.pl.heatmap(adata, n_genes=20, ax=Figure())
ax.figure.savefig(Path(__file__).with_name("heatmap.png"), dpi=150, bbox_inches="tight")
