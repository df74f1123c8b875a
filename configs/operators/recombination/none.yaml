# @package operators
recombination: null
