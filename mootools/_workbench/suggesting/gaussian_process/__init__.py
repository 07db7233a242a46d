"""A Gaussian process for one output, with the uncertainty of its hyperparameters.

`features.py` turns designs into numbers, and `warps.py` transforms the output.
`process.py` has the covariance and the likelihood, `ensemble.py` finds and samples the
hyperparameters, and `predictor.py` predicts. The notation is that of Rasmussen and
Williams (2006). The libraries that do all this need PyTorch.
"""
