entry: {data: tidy.csv, group: group, case: ko, control: wt}
found: {format: long, quantity: Area}
other_quantity: Calculated Concentration
