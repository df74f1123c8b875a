import swopt

network = swopt.example_network("feeder12")  # or swopt.read_network("my_network")
today = swopt.evaluate(network)
costs = swopt.Costs(energy_price=400)
result = swopt.optimize(network, feeders=["8"], costs=costs, dec_ratio=0.9, effort=0.1)
print(today.after.dec_h, result.after.dec_h, result.feasible)
for switch in result.switches[:3]:
    print(switch.branch, switch.type)
