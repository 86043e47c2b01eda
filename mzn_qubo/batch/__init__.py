"""Many runs from one manifest, recorded so that none is lost or repeated."""
