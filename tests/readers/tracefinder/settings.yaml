entry: {data: results.csv, group: group, case: ko, control: wt, pattern: '(?P<group>ko|wt)_'}
found: {format: tracefinder, quantity: Area}
other_quantity: Calculated Amt
