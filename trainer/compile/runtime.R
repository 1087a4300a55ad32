predicted <- local({
  model <- MODEL

  read_input <- function(input, newdata) {
    found <- intersect(c(input$name, make.names(input$name)), names(newdata))
    if (!length(found)) {
      if (!input$optional) warning(sprintf("column '%s' is absent; it is taken as missing", input$name), call. = FALSE)
      return(rep(NA_real_, nrow(newdata)))
    }
    raw <- newdata[[found[1]]]
    if (input$kind == "numeric" && is.numeric(raw)) return(as.numeric(raw))
    if (input$kind == "date" && inherits(raw, c("Date", "POSIXt"))) return(as.numeric(as.POSIXct(raw)) / 86400)
    text <- trimws(as.character(raw))
    absent <- is.na(text) | text %in% c("", model$missingCodes)
    number <- suppressWarnings(as.numeric(text))
    if (input$kind == "categorical") {
      code <- match(text, input$levels)
      truth <- ifelse(tolower(text) %in% c("true", "false"), tolower(text), NA)
      code[is.na(code)] <- match(truth, tolower(input$levels), incomparables = NA)[is.na(code)]
      code[is.na(code)] <- match(number, suppressWarnings(as.numeric(input$levels)), incomparables = NA)[is.na(code)]
      unseen <- is.na(code) & !absent
      if (any(unseen)) warning(sprintf("'%s' has the unseen level '%s'; it goes right", input$name, text[unseen][1]), call. = FALSE)
      return(ifelse(unseen, -1, code - 1))
    }
    if (input$kind == "date") {
      number <- as.numeric(as.POSIXct(sub("T", " ", text), "UTC", format = "%Y-%m-%d %H:%M:%OS")) / 86400
      number[is.na(number)] <- as.numeric(as.Date(text[is.na(number)], "%Y-%m-%d"))
    }
    bad <- which(is.na(number) & !absent)
    if (length(bad)) stop(sprintf("row %d: '%s' in column '%s' is not %s", bad[1], text[bad[1]], input$name, input$kind), call. = FALSE)
    ifelse(absent, NA_real_, number)
  }

  encode <- function(newdata) {
    x <- matrix(as.numeric(unlist(lapply(model$inputs, read_input, newdata))), nrow(newdata), length(model$inputs))
    for (derived in model$derived) {
      value <- if (derived$kind == "sum") Reduce(`+`, lapply(derived$terms, function(term) term$weight * x[, term$variable + 1]))
        else Reduce(`*`, lapply(derived$factors, function(factor) x[, factor$variable + 1]^factor$power))
      x <- cbind(x, ifelse(is.finite(value), value, NA))
    }
    x
  }

  route <- function(tree, x) {
    leaf <- node <- numeric(nrow(x))
    descend <- function(at, id, rows) {
      code <- tree$codes[at]
      if (code < 0) {
        leaf[rows] <<- -code
        node[rows] <<- id
      } else if (length(rows)) {
        value <- x[rows, model$splits$variable[code + 1] + 1]
        cut <- model$splits$cut[[code + 1]]
        left <- if (model$splits$byLevel[code + 1]) value %in% cut else if (is.null(cut)) !is.na(value) else value <= cut
        left[is.na(value)] <- model$splits$missingLeft[code + 1] == 1
        descend(at + 1, 2 * id, rows[left])
        descend(tree$right[at], 2 * id + 1, rows[!left])
      }
    }
    descend(1, 1, seq_len(nrow(x)))
    list(leaf = leaf, node = node)
  }

  line_at <- function(line, x) {
    if (is.numeric(line)) return(rep(line, nrow(x)))
    total <- rep(line$intercept, nrow(x))
    for (term in line$terms) {
      value <- x[, term$variable + 1]
      if (!is.null(term$range)) value <- pmin(pmax(value, term$range[1]), term$range[2])
      part <- if (!is.null(term$power)) (value - term$center)^term$power else if (is.null(term$level)) is.na(value) else value == term$level
      total <- total + ifelse(is.na(part), 0, term$coefficient * part)
    }
    if (!is.null(line$limits)) total <- pmin(pmax(total, line$limits[1]), line$limits[2])
    if (is.null(line$incomplete)) return(total)
    lacking <- rowSums(is.na(x[, line$incomplete$variables + 1, drop = FALSE])) > 0
    ifelse(lacking, line_at(line$incomplete$line, x), total)
  }

  shares_at <- function(leaf, x) {
    pairs <- matrix(if (is.list(leaf)) leaf$shares else leaf, 2)
    usual <- replace(numeric(length(model$classes)), pairs[1, ] + 1, pairs[2, ])
    if (!is.list(leaf)) return(rep(usual, each = nrow(x)))
    kernel <- leaf$rule$kind == "kernel"
    scale <- if (kernel) do.call(rbind, leaf$rule$bandwidths)[leaf$classes + 1, , drop = FALSE] else t(leaf$rule$scale)
    exact <- vapply(leaf$variables + 1, function(v) v <= length(model$inputs) && model$inputs[[v]]$kind == "categorical", NA)
    t(apply(x[, leaf$variables + 1, drop = FALSE], 1, function(at) {
      if (anyNA(at)) return(usual)
      gaps <- Map(`-`, at, leaf$points)
      axes <- c(gaps[!exact], list(0 * leaf$weights, 0))
      u <- axes[[1]] / scale[, 1]
      v <- axes[[2]] / scale[, 2]
      distance <- (u * u - 2 * scale[, 3] * u * v + v * v) / (1 - scale[, 3]^2)
      for (gap in gaps[exact]) distance[gap != 0] <- Inf
      if (!any(is.finite(distance))) return(usual)
      near <- sort(rep(distance, if (kernel) 1 else leaf$rule$counts))
      near <- near[is.finite(near)]
      mass <- leaf$weights * if (kernel) exp((near[1] - distance) / 2) / (scale[, 1] * scale[, 2] * sqrt(1 - scale[, 3]^2))
        else distance <= near[min(leaf$rule$k, length(near))] * (1 + 1e-9)
      own <- vapply(seq_along(usual) - 1, function(label) sum(mass[leaf$classes == label]), 0) / sum(mass)
      own + sum(leaf$shrinkage) * (usual - own)
    }))
  }

  # The mean over the trees of what `read` makes of each row's leaf.
  average <- function(routes, x, width, read) {
    total <- matrix(0, nrow(x), width)
    for (route in routes) for (rows in split(seq_len(nrow(x)), route$leaf)) {
      total[rows, ] <- total[rows, ] + as.vector(read(model$leaves[[route$leaf[rows[1]]]], x[rows, , drop = FALSE]))
    }
    total / length(routes)
  }

  columns <- function(prefix, names, values) setNames(lapply(seq_along(names), function(k) values[, k]), paste0(prefix, names)[seq_along(names)])

  from_line <- function(linear, x, times) switch(model$family,
    poisson = list(prediction = exp(linear + if (is.null(model$offset)) 0 else x[, model$offset + 1]), rate = exp(linear)),
    survival = {
      if (is.null(times)) times <- model$times
      hazard <- c(0, model$baseline$cumulativeHazard)
      events <- model$baseline$times
      median <- approx(hazard, c(0, events), log(2) / exp(linear), ties = "ordered")$y
      c(list(prediction = exp(linear), relativeRisk = exp(linear), medianSurvival = median),
        columns("survival.", times, exp(-outer(exp(linear), hazard[findInterval(times, events) + 1]))))
    },
    list(prediction = linear))

  from_lines <- function(routes, x, times) {
    own <- from_line(average(routes, x, 1, line_at)[, 1], x, times)
    if (is.null(model$treatment)) return(own)
    arm <- model$treatment + 1
    arms <- model$inputs[[arm]]$levels
    result <- lapply(own, replace, is.na(x[, arm]) | x[, arm] < 0, NA)
    linear <- NULL
    for (k in seq_along(arms)) {
      x[, arm] <- k - 1
      linear <- cbind(linear, average(routes, x, 1, line_at))
      each <- from_line(linear[, k], x, times)
      result <- c(result, setNames(each, paste0("arms.", arms[k], ".", names(each))))
    }
    c(result, columns("effects.", arms[-1], linear[, -1, drop = FALSE] - linear[, 1]))
  }

  function(newdata, times = NULL) {
    x <- encode(as.data.frame(newdata, optional = TRUE))
    routes <- lapply(model$trees, route, x)
    repeated <- function(values, x) rep(values, each = nrow(x))
    result <- switch(model$family,
      classification = , propensity = {
        shares <- average(routes, x, length(model$classes), shares_at)
        cost <- if (is.null(model$costs)) 1 - shares else shares %*% t(do.call(rbind, model$costs))
        cheapest <- apply(cost, 1, function(own) which(own * (1 - 1e-12) <= min(own))[1])
        c(list(prediction = model$classes[cheapest]), columns("probabilities.", model$classes, shares))
      },
      quantile = {
        values <- average(routes, x, length(model$quantiles), function(leaf, x) unlist(lapply(leaf, line_at, x)))
        values <- matrix(apply(values, 1, function(own) sort(own)[rank(model$quantiles)]), nrow(x), byrow = TRUE)
        c(list(prediction = values[, 1]), columns("quantiles.", model$quantiles, values))
      },
      multiresponse = columns("prediction.", model$responses, average(routes, x, length(model$responses), repeated)),
      longitudinal = {
        if (is.null(times)) stop("give the times at which to predict", call. = FALSE)
        curve_at <- function(leaf, x) repeated(if (leaf$end == leaf$start) rep(leaf$values[1], length(times))
          else approx(seq(leaf$start, leaf$end, length.out = length(leaf$values)), leaf$values, times, rule = 2)$y, x)
        columns("prediction.", times, average(routes, x, length(times), curve_at))
      },
      from_lines(routes, x, times))
    if (is.null(model$ensemble)) result$node <- routes[[1]]$node
    data.frame(result, check.names = FALSE, stringsAsFactors = FALSE)
  }
})
