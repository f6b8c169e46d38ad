"""Algorithms 1 and 2 of Kimiaei, Neumaier and Faramarzi. A file is one idea of the paper."""
