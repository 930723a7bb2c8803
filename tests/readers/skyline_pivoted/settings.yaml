entry: {data: report.csv, group: group, case: ko, control: wt, pattern: '(?P<group>ko|wt)_'}
found: {format: skyline, quantity: light Total Area}
other_quantity: light Max Height
