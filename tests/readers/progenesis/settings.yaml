entry: {data: measurements.csv, group: Condition, case: ko, control: wt}
found: {format: progenesis, quantity: Normalised abundance}
other_quantity: Raw abundance
