;;; cutest-sif-test.el --- Real Eglot with the real server  -*- lexical-binding: t -*-

;;; Commentary:

;; editors/test.sh runs this.

;;; Code:

(require 'cutest-sif)
(require 'ert)

(defconst cutest-sif-test--ball
  (expand-file-name "../fixtures/BALL.SIF" (file-name-directory load-file-name)))

(defun cutest-sif-test--wait (is-met)
  "Let the server answer until IS-MET gives a value."
  (with-timeout (60 (ert-fail "Waited in vain"))
    (while (not (funcall is-met))
      (accept-process-output nil 0.05))))

(defun cutest-sif-test--act (title)
  "Carry out the code action at point that has TITLE in its own."
  (let ((actions (eglot-code-actions (point) (point))))
    (eglot-execute (eglot-current-server)
                   (seq-find (lambda (action) (string-search title (plist-get action :title))) actions))))

(ert-deftest cutest-sif-mend-run-and-expand ()
  (let* ((folder (make-temp-file "sif [a] " t))
         (path (expand-file-name "BALL.SIF" folder)))
    (copy-file cutest-sif-test--ball path)
    (find-file path)
    ;; Eglot connects after the command that opened the file.
    (run-hooks 'post-command-hook)
    (cutest-sif-test--wait #'eglot-managed-p)
    (let ((sound (buffer-string)))
      (search-forward " 26.25")
      (replace-match "26.25")
      (eglot--signal-textDocument/didChange)
      (flymake-start)
      (cutest-sif-test--wait #'flymake-diagnostics)
      (should (string-search "column" (flymake-diagnostic-text (car (flymake-diagnostics)))))
      (cutest-sif-test--act "Realign")
      (should (equal (buffer-string) sound)))

    (goto-char (point-min))
    (search-forward " X  ")
    (let (hover)
      (eglot--signal-textDocument/didChange)
      (eglot-hover-eldoc-function (lambda (text &rest _) (setq hover text)))
      (cutest-sif-test--wait (lambda () hover))
      (should (string-search "4 variables: X(1 … 4)" hover)))

    (should (equal (plist-get (cutest-sif-test--act "Run") :status) "converged"))
    (should (file-exists-p (expand-file-name "BALL.out/SOLUTION.d" folder)))
    (let ((server (eglot-current-server)))
      (cutest-sif-test--act "Expand this")
      (cutest-sif-test--wait (lambda () (get-buffer "BALL-loop-I.SIF")))
      (should (string-search "X4" (with-current-buffer "BALL-loop-I.SIF" (buffer-string))))
      (eglot-shutdown server))))

;;; cutest-sif-test.el ends here
