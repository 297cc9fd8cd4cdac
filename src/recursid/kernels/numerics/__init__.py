"""What several methods share: factored updates, lags, the bridge across gaps and the loop over a record."""
