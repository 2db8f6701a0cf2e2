test_that("a chain is drawn with its states and its possible moves", {
  drawn <- plot(as_chain(oz_weather))
  expect_s3_class(drawn, "ggplot")
  expect_equal(drawn$data$label[drawn$data$from == "nice"], c("0.5", "0.5"))
  expect_equal(sort(diagram_text(drawn)), sort(c(rownames(oz_weather), oz_weather[oz_weather > 0])))
  expect_equal(plot(as_chain(ladder_chain(2, 2e-5, 0)))$data$label, c("0.99998", "2e-05", "1"))
  expect_setequal(diagram_text(plot(as_chain(matrix(1, dimnames = list("only", "only"))))), c("only", "1"))
  expect_setequal(diagram_text(plot(as_chain(flip_chain))), c("a", "b", "1"))
  expect_refusal(plot(as_chain(oz_weather), relsize = 0), "`relsize`")
})

test_that("nothing overlaps or leaves the page, for 2 to 12 states with long names", {
  withr::local_pdf(NULL)
  for (size in c(2, 3, 5, 12)) {
    p <- ladder_chain(size, 0.2, 0.1)
    rownames(p) <- paste("Chronic kidney disease, stage", seq_len(size))
    layout <- fit_diagram(plot(as_chain(p))$data, 10 + 7i, 12)
    boxes <- rbind(layout$boxes, layout$labels)
    apart <- function(part) {
      abs(outer(part(boxes$centre), part(boxes$centre), `-`)) >= outer(part(boxes$half), part(boxes$half), `+`)
    }
    expect_equal(sum(!(apart(Re) | apart(Im))), nrow(boxes))
    expect_false(any(off_page(boxes$centre, boxes$half, 10 + 7i)))
  }
})

test_that("a crowded chain is drawn as a grid", {
  tiles <- ggplot2::layer_data(plot(as_chain(ladder_chain(40, 0.2, 0))))
  expect_equal(nrow(tiles), 79)
})
