# @package _global_
# A budget in, and a ranked list of work out. The three minutes are ANEEL's, and the share comes
# from its log of outages. A customer-hour's price is what Copel paid in compensation in 2024. The
# other figures, and the prices of the recloser and the fuse, are assumptions.
defaults:
  - override /protection: graded
  - override /problem: invest

proof: bound

model:
  remote_h: 0.1
  momentary_h: 0.05
  temporary_ratio: 1.0
  other_share: 0.2

costs:
  existing: stay
  customer_hour_price: 1.0
  upkeep: 0.02
  catalogue:
    - {id: C100, rating_a: 100, remote: false, price: 2817}
    - {id: C200, rating_a: 200, remote: false, price: 3817}
    - {id: C400, rating_a: 400, remote: false, price: 5017}
    - {id: C600, rating_a: 600, remote: false, price: 6185}
    - {id: A400, rating_a: 400, remote: true, price: 25000}
    - {id: A600, rating_a: 600, remote: true, price: 35000}
    - {id: R630, rating_a: 630, remote: true, price: 45000, device: recloser}
    - {id: F65, rating_a: 65, remote: false, price: 2000, device: fuse}
