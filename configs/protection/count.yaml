# Only the number of reclosers and fuses in series is limited. The figures below then serve for
# the fault currents and the audit of the devices. All but fault_ohm, the Brazilian convention of
# 40/3 ohms, are assumptions.
rules: count
source_ka: 5.0
fault_ohm: 13.333333333333334
selectivity: ground
load_margin: 1.5
reach: 4.0
fuse_min_km: 0.15
recloser_min_km: 0.5
links: null
