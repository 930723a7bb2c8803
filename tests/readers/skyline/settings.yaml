entry: {data: transitions.csv, group: group, case: ko, control: wt, pattern: '(?P<group>ko|wt)_'}
found: {format: skyline, quantity: Area}
other_quantity: Quantification
