entry: {data: features.csv, group: group, case: ko, control: wt, samples: samples.csv}
found: {format: mzmine, quantity: area}
other_quantity: height
