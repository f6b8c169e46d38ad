"""The stage of SSDFO+ for noisy and rough functions: wide steps on a model of all nearby values."""
