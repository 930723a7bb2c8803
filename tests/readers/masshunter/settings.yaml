entry: {data: batch.csv, group: group, case: ko, control: wt, pattern: '(?P<group>ko|wt)_'}
found: {format: masshunter, quantity: Area}
other_quantity: Final Conc.
