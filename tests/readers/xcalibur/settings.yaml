entry: {data: quan.xlsx, group: group, case: ko, control: wt, pattern: '(?P<group>ko|wt)_'}
found: {format: xcalibur, quantity: Area}
other_quantity: Height
