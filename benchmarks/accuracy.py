"""Score every method on the labelled panel, and print the tables of the accuracy page.

    GENESPARSE_PANEL=folder python -m benchmarks.accuracy [--scores FILE] [--methods NAME ...]

Each method runs once, with its defaults, seed 0 and the true number of classes. Labels only score
the result. With `--scores`, each score is appended to that file and is not computed again.
"""

import argparse
import os
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from anndata import AnnData
from sklearn.metrics import adjusted_rand_score

import genesparse as gs

SPLIT = Path(__file__).with_name("panel_split.tsv")
COLUMNS = ["set", "method", "classes", "clusters", "ari", "error", "genes", "seconds"]
KEY = "result"
CHOSEN_K = "subtype, K chosen"

Method = Callable[[AnnData, int], object]


def tool(name: str, **options: object) -> Method:
    return lambda adata, k: getattr(gs.tl, name)(adata, k, key_added=KEY, **options)


def plain(method: str, **options: object) -> Method:
    def run(adata: AnnData, k: int) -> None:
        top = np.argsort(np.argsort(-adata.X.var(axis=0), kind="stable")) < 1000
        tool("baseline", method=method, mask_var=top, **options)(adata, k)

    return run


METHODS: dict[str, Method] = {
    "subtype": tool("subtype"),
    CHOSEN_K: lambda adata, _: gs.tl.subtype(adata, key_added=KEY),
    "top 1,000 genes, Ward": plain("hierarchical", linkage="ward"),
    "top 1,000 genes, k-means": plain("kmeans"),
    "top 1,000 genes, PCA, k-means": plain("pca_kmeans"),
    "top 1,000 genes, spectral": plain("spectral"),
    "k-means": tool("baseline", method="kmeans"),
    "SpecGem": tool("baseline", method="specgem"),
    "if_pca": tool("if_pca"),
    "minmax_kmeans": tool("minmax_kmeans"),
    "weighted_kmeans": tool("weighted_kmeans"),
    "lw_kmeans": tool("lw_kmeans"),
    "sparse_kmeans": tool("sparse_kmeans"),
    "sparse_minmax": tool("sparse_minmax"),
    "sparse_hierarchical": tool("sparse_hierarchical"),
}


def score(panel: Path, name: str, method: str) -> list[object]:
    with np.load(panel / f"{name}.npz") as arrays:
        adata, truth = AnnData(arrays["X"].astype(np.float64)), pd.factorize(arrays["y"])[0]
    gs.pp.prepare(adata)
    classes, start = int(truth.max()) + 1, time.process_time()
    try:
        METHODS[method](adata, classes)
        labels, genes = adata.obs[KEY].cat.codes.to_numpy(), adata.var[f"{KEY}_selected"].sum()
    except ValueError as error:
        print(f"{method} refused {name}, which counts as one cluster: {error}", file=sys.stderr)
        labels, genes = np.zeros_like(truth), 0
    seconds = time.process_time() - start
    ari, error = (
        adjusted_rand_score(truth, labels),
        gs.metrics.misclassification_rate(truth, labels),
    )
    return [name, method, classes, labels.max() + 1, ari, error, genes, seconds]


def collect(panel: Path, sets: list[str], methods: list[str], path: Path | None) -> pd.DataFrame:
    known = pd.read_csv(path, sep="\t") if path and path.exists() else pd.DataFrame(columns=COLUMNS)
    rows = {(row[0], row[1]): row for row in known.to_numpy().tolist()}
    for method in methods:
        for name in sets:
            if (name, method) not in rows:
                rows[name, method] = score(panel, name, method)
                if path:
                    table = pd.DataFrame(rows.values(), columns=COLUMNS)
                    table.to_csv(path, sep="\t", index=False, float_format="%.4f")
    return pd.DataFrame([rows[s, m] for m in methods for s in sets], columns=COLUMNS)


def summary(scores: pd.DataFrame) -> pd.DataFrame:
    def by_study(rows: pd.DataFrame) -> float:
        return rows.groupby("study")["ari"].mean().mean()

    table = {}
    for method, rows in scores.groupby("method", sort=False):
        design, held = rows[rows["part"] == "design"], rows[rows["part"] == "held out"]
        table[method] = {
            "All sets": f"{rows['ari'].mean():.3f}",
            "Design sets": f"{design['ari'].mean():.3f}",
            "Held-out sets": f"{held['ari'].mean():.3f}",
            "Design studies": f"{by_study(design):.3f}",
            "Held-out studies": f"{by_study(held):.3f}",
            "Error, `jw_`": f"{rows['error'][rows['set'].str.startswith('jw_')].mean():.3f}",
            "Genes": f"{rows['genes'].median():,.0f}",
            "Seconds": f"{rows['seconds'].median():.1f}",
        }
    return pd.DataFrame(table).T.sort_values("All sets", ascending=False).rename_axis("Method")


def by_set(scores: pd.DataFrame) -> pd.DataFrame:
    ari = scores.pivot(index="set", columns="method", values="ari")
    others = ari.drop(columns=["subtype", CHOSEN_K])
    chosen = scores[scores["method"] == CHOSEN_K].set_index("set")
    table = chosen[["part", "classes", "clusters"]].set_axis(["Part", "K", "K chosen"], axis=1)
    table["subtype"] = ari["subtype"].map("{:.2f}".format)
    table["Best other"] = others.max(axis=1).map("{:.2f}".format)
    table["Which"] = others.idxmax(axis=1)
    return table.rename_axis("Set")


def number_of_clusters(scores: pd.DataFrame) -> pd.DataFrame:
    rows = scores[scores["method"] == CHOSEN_K]
    off = rows["clusters"] - rows["classes"]
    counts = {"Sets": off == off, "Right": off == 0, "Within 1": off.abs() <= 1}
    counts |= {"Too few": off < 0, "Too many": off > 0, "No clusters": rows["clusters"] == 1}
    return pd.DataFrame(counts).groupby(rows["part"]).sum().rename_axis("Part")


def markdown(table: pd.DataFrame) -> str:
    table = table.reset_index().astype(str)
    lines = [table.columns, ["---"] * table.shape[1], *table.to_numpy()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--scores", type=Path, help="a table of scores to read and add to")
    parser.add_argument("--methods", nargs="+", choices=list(METHODS), default=list(METHODS))
    options = parser.parse_args()
    if not os.environ.get("GENESPARSE_PANEL"):
        parser.error("set GENESPARSE_PANEL to the folder of the labelled panel")
    panel = Path(os.environ["GENESPARSE_PANEL"])
    gs.settings.verbosity = "warning"
    warnings.simplefilter("ignore")

    index = pd.read_csv(panel / "index.tsv", sep="\t", usecols=["set", "study"])
    index = index.merge(pd.read_csv(SPLIT, sep="\t", comment="#"), how="left")
    index["part"] = index["part"].fillna("held out")
    scores = collect(panel, list(index["set"]), options.methods, options.scores).merge(index)
    print(markdown(summary(scores)))
    if CHOSEN_K in options.methods:
        print(markdown(number_of_clusters(scores)))
    if {"subtype", CHOSEN_K} < set(options.methods):
        print(markdown(by_set(scores)))


if __name__ == "__main__":
    main()
