* The model of choices.lp.
* Optimum: -8.75
NAME          choices
ROWS
 N  cost
 L  shut
 G  need
COLUMNS
    lot       cost              -3.0
    flow      cost              -1.0   shut               1.0
    p         cost              -5.0
    q         cost              -4.0
    r         cost              -3.0
    MARKER    'MARKER'                 'INTORG'
    open      cost               2.0
    k         cost               1.0   need               1.0
    MARKER    'MARKER'                 'INTEND'
RHS
    rhs       cost             -2.25   shut               0.5
    rhs       need               0.5
RANGES
    range     need               6.5
BOUNDS
 LO bound     lot                2.0
 SC bound     lot                5.0
 UP bound     flow               3.0
 UP bound     p                  1.0
 UP bound     q                  1.0
 UP bound     r                  1.0
 PL bound     k
SOS
 S2 SOS       pair
    p         1
    q         2
    r         3
QUADOBJ
    lot       lot                2.0
INDICATORS
 IF shut      open                 0
ENDATA
