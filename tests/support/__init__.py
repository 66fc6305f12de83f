"""What the tests share: an independent fault solver, generated grids and the reference cases."""
