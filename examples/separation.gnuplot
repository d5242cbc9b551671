# Sets runs of runs/separation/turbulent.ini beside the DNS of Coleman (2021), Case D:
#
#   gnuplot -c examples/separation.gnuplot Qofx_CaseD.dat figure.png equilibrium hickel
#
# The first argument is the DNS's table, from NASA's Turbulence Modeling Resource. Folders of results
# follow the figure's name.
lid = 50.0
offset = 2.55

set terminal pngcairo size 900,1050 font ",12" noenhanced
set output ARG2
set multiplot layout 3,1
set lmargin 10
set grid
set xrange [5:18.5]
set xlabel "x / Y"
set for [n = 1:7] linetype n linewidth 2

array label = ["1000 c_f", "C_p", "δ* / Y"]
array dns_column = [9, 2, 5]
array dns_scale = [1000, 1, 1]
array own_column = [8, 9, 4]
array own_scale = [2000, 1, 1 / lid]

do for [p = 1:3] {
    set ylabel label[p]
    if (p == 1) { set key top right } else { unset key }
    plot ARG1 skip 16 using 1:(dns_scale[p] * column(dns_column[p])) every 15 \
             with points pointtype 6 linewidth 1 linecolor "black" title "DNS", \
         for [n = 3:ARGC] "< tr , ' ' < '".ARGV[n]."/growth.csv'" skip 1 \
             using ($1 / lid + offset):(own_scale[p] * column(own_column[p])) \
             with lines linetype n - 2 title ARGV[n]
}
