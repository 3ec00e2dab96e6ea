"""Clusters that touch: where no gap decides, several classic methods vote."""

import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist
from sklearn.cluster import AgglomerativeClustering, KMeans, spectral_clustering
from sklearn.metrics import adjusted_rand_score
from sklearn.neighbors import kneighbors_graph

from cloudvista.clusters.search.mixtures import affordable, fit_mixture

_NEIGHBOURS = 15
_MIN_ROWS = 3
_BLUR = 0.1  # of the variance within clusters: keeps a component from collapsing onto tied values


def k_means(
    points: NDArray[np.float64], clusters: int, seed: int, tries: int = 10
) -> NDArray[np.intp]:
    with warnings.catch_warnings(action="ignore"):  # of fewer distinct points than clusters
        labels = KMeans(clusters, n_init=tries, random_state=seed).fit_predict(points)
    return np.unique(labels, return_inverse=True)[1]


def base_partitions(
    points: NDArray[np.float64], clusters: int, seed: int, check: Callable[[], None]
) -> list[NDArray[np.intp]]:
    """The partitions of k-means, Ward, spectral clustering and Gaussian mixtures."""
    found = [k_means(points, clusters, seed)]
    check()
    found.append(AgglomerativeClustering(clusters).fit_predict(points))
    within = sum(
        points[found[0] == k].var(axis=0).mean() * n for k, n in enumerate(np.bincount(found[0]))
    )
    blur = _BLUR * within / len(points) + 1e-6
    for start in found[:2]:
        for shape in ("tied", "full"):
            check()
            if affordable(shape, points, clusters):
                found.append(fit_mixture(points, start, shape, blur).predict(points))
    if len(points) > 3 * max(_NEIGHBOURS, clusters):
        check()
        graph = kneighbors_graph(points, _NEIGHBOURS)
        with warnings.catch_warnings(action="ignore"):  # of a graph in several pieces
            found.append(
                spectral_clustering(
                    graph + graph.T,
                    n_clusters=clusters,
                    eigen_solver="lobpcg",
                    eigen_tol=1e-4,
                    random_state=seed,
                )
            )
    return found


def consensus(partitions: list[NDArray[np.intp]], clusters: int) -> NDArray[np.intp]:
    """Average linkage on how often two rows are parted (Fred and Jain's evidence accumulation)."""
    votes = np.column_stack(partitions)
    tree = linkage(pdist(votes, "hamming"), "average")
    fewest = max(_MIN_ROWS, len(votes) // 500)
    # A few rows on which the methods differ are no cluster, so cut deeper until enough are left.
    for branches in range(clusters, 3 * clusters):
        labels = fcluster(tree, branches, "maxclust")
        sizes = np.bincount(labels)
        kept = np.argsort(-sizes, kind="stable")[:clusters]
        if len(kept) == clusters and sizes[kept[-1]] >= fewest:
            marks = np.hstack([np.eye(clusters)[labels] for labels in partitions])
            profiles = np.array([marks[labels == label].mean(axis=0) for label in kept])
            return (marks @ profiles.T).argmax(axis=1)
    return most_typical(partitions)


def most_typical(partitions: list[NDArray[np.intp]]) -> NDArray[np.intp]:
    """The first of those that agree best with the others."""
    return max(partitions, key=lambda one: sum(adjusted_rand_score(one, p) for p in partitions))
