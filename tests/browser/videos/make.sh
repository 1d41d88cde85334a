#!/bin/sh
# Makes the videos beside it with FFmpeg: 20 frames of 96×64, in which a near, blue square moves right over a ramp.
square='between(X,10+2*N,29+2*N)*between(Y,20,39)'
frames='color=s=96x64:r=10:d=2'
depth="$frames,format=yuv420p,geq=lum='if($square,235,16+2*Y)':cb=128:cr=128"
colour="$frames,format=gbrp,geq=r='if($square,20,120+X)':g='40+2*Y+30*mod(floor(X/4),2)':b='if($square,240,30)'"
colour="$colour,scale=out_color_matrix=bt709,format=yuv420p"
vp9='-c:v libvpx-vp9 -color_range tv -colorspace bt709 -fflags +bitexact -y'
ffmpeg -f lavfi -i "$depth" -lossless 1 $vp9 depth.webm
ffmpeg -f lavfi -i "$colour" -crf 20 -b:v 0 $vp9 colour.webm
ffmpeg -i colour.webm -i depth.webm -filter_complex hstack -crf 20 -b:v 0 $vp9 beside.webm
ffmpeg -i depth.webm -c copy -metadata:s:v rotate=270 -fflags +bitexact -y turned.mp4
ffmpeg -i colour.webm -frames 1 -s 16x16 -c:v prores -fflags +bitexact -y prores.mov
