"""
From a GCT file to leukemia subtypes
====================================

Read an expression file, find its subtypes and their genes without using the diagnoses, and write
a report to send on.
"""

# %%
# The file
# --------
# The data are GSEA's leukemia example: 24 acute lymphoblastic (ALL) and 24 acute myeloid (AML)
# samples on Affymetrix arrays. `Leukemia_hgu95av2.trim.gct` and `Leukemia.cls` are in the GSEApy
# repository. Put them in a folder, and name it in the environment variable `GENESPARSE_FILES`.
#
# Without them, this vignette writes a GCT file of its own: from the leukemia samples of Golub et
# al. (1999) if `gs.datasets` has those at hand, or else from **a simulation, which says nothing
# about leukemia**. The first line of output tells which.

import os
import tempfile
from pathlib import Path

import pandas as pd

import genesparse as gs

scratch = tempfile.TemporaryDirectory()
out = Path(scratch.name)
files = Path(os.environ.get("GENESPARSE_FILES", "."))
gct, cls = files / "Leukemia_hgu95av2.trim.gct", files / "Leukemia.cls"

if gct.exists() and cls.exists():
    source = "Real data: GSEA's leukemia example."
else:
    if gs.datasets.available().loc["leukemia", "local"]:
        source = "Real data: Golub et al. (1999), with numbers for genes and classes."
        stand_in = gs.datasets.load("leukemia", download=False)
    else:
        source = "SIMULATED data: no leukemia file was found."
        stand_in = gs.datasets.simulate(48, 2000, 2, n_informative=60, effect=2)
        stand_in.X = 2**stand_in.X
    gct, cls, classes = out / "stand_in.gct", out / "stand_in.cls", stand_in.obs["label"]
    table = stand_in.to_df().T.rename_axis("NAME")
    table.insert(0, "Description", "na")
    text = table.to_csv(sep="\t", lineterminator="\n")
    gct.write_text(f"#1.2\n{stand_in.n_vars}\t{stand_in.n_obs}\n{text}")
    cls.write_text(f"{len(classes)} 2 1\n# {' '.join(classes.unique())}\n{' '.join(classes)}\n")
print(source)

# %%
# Read and prepare
# ----------------
# Samples become `obs` and genes `var`, as in scanpy. The CLS file adds the diagnoses as
# `obs["class"]`. `prepare` tells the scale from the values, and logs each step that it takes.

adata = gs.read(gct, obs=cls)
gs.pp.prepare(adata)

# %%
# Find the subtypes
# -----------------
# We ask for two, since we want to compare them with two diagnoses. Leave the number out to have it
# chosen: the next vignette is about that. The diagnoses play no part in the clustering. A warning
# names any sample that is unlike all others.

gs.tl.subtype(adata, n_clusters=2)
print(pd.crosstab(adata.obs["subtype"], adata.obs["class"]))
error = gs.metrics.misclassification_rate(adata.obs["class"], adata.obs["subtype"])
print(f"\n{error:.0%} of the samples differ from their diagnosis.")

# %%
# Their genes
# -----------
# `difference` is the log2 fold change of the gene's cluster against the other samples. There are no
# p-values, because genes that made the clusters cannot also test them.

print(gs.get.genes(adata).head(10).round(2).to_string())
gs.pl.heatmap(adata, n_genes=30)

# %%
# How far to trust them
# ---------------------
# `stability` repeats the analysis on random subsets. A cluster's `jaccard` is 1 if it came back
# whole every time. Samples of low confidence deserve a second look.

gs.tl.stability(adata, n_resamples=10)
print(adata.uns["subtype"]["stability"]["clusters"].round(2), end="\n\n")
print(adata.obs.nsmallest(3, "subtype_confidence").round(2))
gs.pl.embedding(adata, color="class")

# %%
# Send it on
# ----------
# The report is one file that opens in any browser, and the export opens in Python and in R. Here
# they go to a temporary folder. The command line does all of this in one step:
#
# .. code-block:: sh
#
#    genesparse run Leukemia_hgu95av2.trim.gct --obs Leukemia.cls --n-clusters 2 --out results

gs.pl.report(adata, out / "report.html", title=source)
gs.export(adata, out / "result.h5ad")
scratch.cleanup()
