title: Graph-based calibration transfer
author: The gct developers
copyright: "2026"
# The extension admits only the pages of _toc.yml; only_build_toc_files would search _build too.
exclude_patterns: [".*", _build]

execute:
  execute_notebooks: "off"  # the outputs are the stored ones, or those of papermill in make book

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

bibtex_bibfiles: [book/references.bib]

latex:
  use_jupyterbook_latex: false  # there is no PDF, so its extension need not load

sphinx:
  local_extensions:
    companion.site.extension: notebooks
  config:
    # In full, to leave out Thebe: the book does not use it, and its script fails on every page.
    extensions:
      - companion.site.extension
      - jupyter_book
      - myst_nb
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_external_toc
      - sphinx_togglebutton
      - sphinx-mathjax-offline
      - sphinxcontrib.bibtex
    html_context: { default_mode: auto }
    html_theme_options:  # the extension adds the buttons for GitHub and Binder, where they apply
      article_header_end: [code-switch.html, article-header-buttons.html]
      navbar_persistent: []  # else a second, hidden menu button takes the clicks
      use_download_button: true
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_custom_sections: [[Attributes, params_style]]
    strip_signature_backslash: true  # keeps the underscore of coef_
    napoleon_use_rtype: false
    bibtex_reference_style: label
    bibtex_default_style: plain
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [code-switch.js, reading.js]
    html_favicon: book/_static/favicon.svg
    html_additional_pages: { index: redirect.html }
    copybutton_prompt_text: '>>> |\.\.\. '  # an example is copied without its prompts and results
    copybutton_prompt_is_regexp: true
    templates_path: [book/_templates]
    myst_heading_anchors: 3
    nb_output_stderr: show  # the build itself is strict under CI=true
    nb_merge_streams: true
    nb_code_prompt_show: Check it in code
    nb_code_prompt_hide: Hide the code
