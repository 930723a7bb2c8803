entry: {data: features.csv, group: group, case: ko, control: wt, pattern: '(?P<group>ko|wt)_'}
found: {format: mzmine, quantity: Peak area}
other_quantity: Peak height
