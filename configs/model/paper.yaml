# The paper's Table 2. It gives neither remote_h nor power_factor.
failure_rate_per_km: 0.8
locate_h: 0.2
transfer_h: 0.1
repair_h: 1.0
remote_h: 0.0
load_factor: 0.6
power_factor: 0.92
calibrate: true
min_voltage_pu: 0.93
momentary_h: 0.0
temporary_ratio: 0.0
other_share: 0.0
