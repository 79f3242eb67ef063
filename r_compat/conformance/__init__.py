"""Cases on which genesparse must agree with sparcl. `docs/sparcl.md` describes them."""
