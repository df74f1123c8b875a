# The paper's Tables 2 and 3. move_cost and the two prices for use of the wires are assumptions.
energy_price: 200.0
interest_rate: 0.10
years: 15
currency: R$
existing: replace
move_cost: 1000.0
customer_hour_price: 0.0
upkeep: 0.0
wire_price_lv: 300.0
wire_price_mv: 80.0
compensation_paid: null
catalogue:
  - {id: C100, rating_a: 100, remote: false, price: 2817}
  - {id: C200, rating_a: 200, remote: false, price: 3817}
  - {id: C400, rating_a: 400, remote: false, price: 5017}
  - {id: C600, rating_a: 600, remote: false, price: 6185}
  - {id: A400, rating_a: 400, remote: true, price: 25000}
  - {id: A600, rating_a: 600, remote: true, price: 35000}
