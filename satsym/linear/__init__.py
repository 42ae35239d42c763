"""Group constraints in elementary Abelian p-groups."""
