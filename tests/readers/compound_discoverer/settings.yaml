entry: {data: compounds.csv, group: group, case: ko, control: wt, samples: samples.csv}
found: {format: compound_discoverer, quantity: Norm. Area}
other_quantity: Area
