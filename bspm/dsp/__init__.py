"""Signal processing: arrays in, arrays out. Signals are leads x samples, in µV."""
