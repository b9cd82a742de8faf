;;; cutest-sif.el --- SIF files with Eglot  -*- lexical-binding: t -*-

;;; Commentary:

;; A major mode for SIF, the format of the CUTEst collection, that starts sif-lsp.

;;; Code:

(require 'eglot)

(define-derived-mode cutest-sif-mode prog-mode "SIF"
  "Edit an optimization problem in SIF."
  (setq-local indent-tabs-mode nil)
  (eglot-ensure))

(add-to-list 'auto-mode-alist '("\\.SIF\\'" . cutest-sif-mode))
(add-to-list 'eglot-server-programs
             '(cutest-sif-mode "sif-lsp" :initializationOptions (:monospaceDiagnostics t)))

(provide 'cutest-sif)
;;; cutest-sif.el ends here
