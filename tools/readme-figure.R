# Runs the README's example and saves its picture.
lines <- readLines("README.md")
first <- match("```r", lines)
last <- first + match("```", lines[-seq_len(first)])
figure <- eval(parse(text = lines[(first + 1):(last - 1)]))
ggplot2::ggsave("man/figures/README-counts.png", figure, width = 7, height = 3, dpi = 110)
