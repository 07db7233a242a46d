"""A tapered plate, clamped at one end and loaded at the other, by scikit-fem.

It is in plane stress. It stands for any solver: it reads input.json in the folder where
it is started, meshes the part, and prints its results to four digits. Lengths are in
mm, forces in N.
"""

import json
from pathlib import Path

import numpy as np
from skfem import (
    Basis,
    ElementQuad2,
    ElementVector,
    FacetBasis,
    LinearForm,
    MeshQuad,
    condense,
    solve,
)
from skfem.helpers import sym_grad
from skfem.models.elasticity import linear_elasticity, linear_stress

ELEMENT_SIZE = 8.0


def main(
    length: float,
    root: float,
    tip: float,
    thickness: float,
    modulus: float,
    load: float,
) -> None:
    poisson = 0.3
    lame = (
        modulus * poisson / (1 - poisson**2),
        modulus / (2 * (1 + poisson)),
    )  # For plane stress.
    columns, rows = (max(2, round(size / ELEMENT_SIZE)) for size in (length, root))
    grid = MeshQuad.init_tensor(
        np.linspace(0, length, columns + 1), np.linspace(-0.5, 0.5, rows + 1)
    )
    x, y = grid.p
    mesh = MeshQuad(np.array([x, y * (root + (tip - root) * x / length)]), grid.t)

    basis = Basis(mesh, ElementVector(ElementQuad2()))
    end = FacetBasis(
        mesh,
        basis.elem,
        facets=mesh.facets_satisfying(lambda p: np.isclose(p[0], length)),
    )
    force = LinearForm(lambda v, _: v[1] * load / (tip * thickness)).assemble(end)
    clamp = basis.get_dofs(lambda p: np.isclose(p[0], 0))
    u = solve(*condense(linear_elasticity(*lame).assemble(basis), force, D=clamp))

    (xx, xy), (_, yy) = linear_stress(*lame)(sym_grad(basis.interpolate(u)))
    von_mises = np.sqrt(xx**2 - xx * yy + yy**2 + 3 * xy**2)
    clear = (
        basis.global_coordinates()[0] > 0.1 * length
    )  # The clamp's corners are singular.
    print(f"ELEMENTS    {mesh.nelements}")
    print(f"TIP SAG     {force @ u * thickness / load:.3E}")
    print(f"MAX STRESS  {von_mises[clear].max():.3E}")


if __name__ == "__main__":
    main(**json.loads(Path("input.json").read_text()))
