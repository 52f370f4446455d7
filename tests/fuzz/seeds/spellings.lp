\ A comment
maximise gain: 2 a[1,-2] + 1.5e1 b - c + 3
such that
 -2 <= a[1,-2] + b - 1 <= 4
 link: c - 2 b = 1
 3 >= b
bounds
 c free
 -inf <= d <= 2.5
 d >= -1
generals b d
binaries a[1,-2]
end
