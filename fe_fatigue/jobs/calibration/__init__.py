"""Fits a material's critical distance, curve or mean-stress constants to tests of notched specimens."""
