//! Augmented Lagrangian and interior-point methods for group partially separable problems.
